// Tables as classes, and all that is known of them: columns, values, rules and errors.
export { now, uuid, type CustomType } from './decorators/column-options.ts';
export { Column, type Inferring } from './decorators/column.ts';
export { defineSchema, type Schema, type TableClasses, type TablesOf } from './decorators/define-schema.ts';
export type {
  ColumnName,
  Computed,
  Flat,
  Generated,
  Many,
  ManyName,
  NewRow,
  One,
  RelationName,
  RoleOf,
  Row,
  RowChanges,
  ValueOf,
  WritableName,
} from './decorators/fields.ts';
export {
  apiKey,
  isIdentifier,
  isPrismaJunction,
  isReservedField,
  RESERVED_API_KEYS,
} from './decorators/names.ts';
export { Allow, Protect } from './decorators/policies.ts';
export { BelongsTo, HasMany, HasOne, ManyToMany } from './decorators/relations.ts';
export { Sanitize, Validate } from './decorators/rules.ts';
export { Check, Table } from './decorators/table.ts';
export {
  AccessDeniedError,
  CallError,
  CisternError,
  ConstraintError,
  ERROR_CODES,
  failure,
  hasCode,
  LimitError,
  messageOf,
  messageWithoutRow,
  QueryError,
  SchemaError,
  TransactionError,
  ValidationError,
  type ErrorCode,
  type ErrorDetails,
} from './errors.ts';
export { isIntegerKind, isNumberKind, KIND_NAMES, KINDS } from './kinds/all.ts';
export { DECIMAL_DIGITS } from './kinds/decimal.ts';
export { jsonCodec } from './kinds/json.ts';
export { UUID } from './kinds/uuid.ts';
export { LIMITS } from './limits.ts';
export { isOptionalOnInsert, writableColumns } from './model/columns.ts';
export {
  RIGHTS,
  type ColumnDef,
  type ColumnRight,
  type ForeignKeyDef,
  type NativeRule,
  type IndexDef,
  type OnDelete,
  type OnUpdate,
  type RelationDef,
  type Right,
  type RuleDef,
  type SchemaDef,
  type TableDef,
} from './model/definitions.ts';
export { CURSOR_FIELD, fieldHash, WHERE_FIELD } from './model/field-names.ts';
export { columnsIn, followsUpdates, isUniqueKey, keepsColumns, targetedIndexes } from './model/keys.ts';
export { placementOf, shardedTables, tenantColumn, type Placement } from './model/placement.ts';
export {
  type BaseValue,
  type BaseValues,
  type Cell,
  type Literal,
  type Outcome,
  type ScalarLiteral,
  type Slot,
  type Storage,
  type ValueKind,
  type ValueType,
} from './model/values.ts';
export type { OneOf, Tag } from './model/variants.ts';
export {
  checkFunction,
  countLiteral,
  countOf,
  flagOf,
  invalidQuery,
  isPlainObject,
  listOf,
  objectOf,
  optionsOf,
  type Given,
} from './options.ts';
export { formSchemas } from './rules/forms.ts';
export { demandOf } from './rules/native.ts';
export {
  clamp,
  collapseWhitespace,
  lowerCase,
  nullIfEmpty,
  roundToScale,
  slug,
  trim,
  upperCase,
  urlEncode,
} from './rules/sanitizers.ts';
export {
  camelCase,
  countryCode,
  email,
  kebabCase,
  languageCode,
  lengthBetween,
  maxLength,
  mimeType,
  minLength,
  phoneNumber,
  rgbColor,
  snakeCase,
  url,
} from './rules/validators.ts';
export {
  baseLiteral,
  fieldLiteral,
  invalidValue,
  NULL,
  storedLiteral,
  untypedLiteral,
} from './values/literals.ts';
export { caller, isCaller } from './policies/caller.ts';
export { columnUses } from './policies/column-uses.ts';
export type { Policy } from './policies/policy.ts';
export { rulesInWords } from './policies/words.ts';
export { allowingReferences, Reference, type Placeholder } from './values/reference.ts';
export { sampleOf } from './values/samples.ts';
export { counted } from './counted.ts';
