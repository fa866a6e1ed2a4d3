export { Principal } from '@dfinity/principal';

export { now, uuid, type CustomType } from '../../schema/src/decorators/column-options.ts';
export { Column } from '../../schema/src/decorators/column.ts';
export { defineSchema, type Schema } from '../../schema/src/decorators/define-schema.ts';
export type {
  Computed,
  Generated,
  Many,
  NewRow,
  One,
  Row,
  RowChanges,
} from '../../schema/src/decorators/fields.ts';
export { BelongsTo, HasMany, HasOne, ManyToMany } from '../../schema/src/decorators/relations.ts';
export { Sanitize, Validate } from '../../schema/src/decorators/rules.ts';
export { Check, Table } from '../../schema/src/decorators/table.ts';
export type { Right } from '../../schema/src/model/definitions.ts';

export { formSchemas } from '../../schema/src/rules/forms.ts';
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
} from '../../schema/src/rules/sanitizers.ts';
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
} from '../../schema/src/rules/validators.ts';

export type { Selected, SelectOptions } from '../../query/src/types/select.ts';
export type { OrderBy, Where } from '../../schema/src/filters/where.ts';

export {
  AccessDeniedError,
  CallError,
  CisternError,
  ConstraintError,
  LimitError,
  QueryError,
  SchemaError,
  TransactionError,
  ValidationError,
  type ErrorCode,
} from '../../schema/src/errors.ts';
