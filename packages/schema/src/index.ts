export { Principal } from '@dfinity/principal';

export { now, uuid, type CustomType } from './decorators/column-options.ts';
export { Column } from './decorators/column.ts';
export { defineSchema, type Schema } from './decorators/define-schema.ts';
export type { Computed, Generated, Many, NewRow, One, Row, RowChanges } from './decorators/fields.ts';
export { BelongsTo, HasMany, HasOne, ManyToMany } from './decorators/relations.ts';
export { Sanitize, Validate } from './decorators/rules.ts';
export { Check, Table } from './decorators/table.ts';
export type { Right } from './model/definitions.ts';

export { formSchemas } from './rules/forms.ts';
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

export type { Selected, SelectOptions } from './api/types/select.ts';
export type { OrderBy, Where } from './api/types/where.ts';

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
} from './errors.ts';
