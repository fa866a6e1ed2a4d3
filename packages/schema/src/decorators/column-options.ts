import type { OnDelete, OnUpdate, Right } from '../model/definitions.ts';
import type { BaseValues, Storage, ValueKind } from '../model/values.ts';
import type { ZodSchema } from '../rules/rule.ts';
import type { TableClass } from './fields.ts';

/** Marks a default that is not a value: a JSON default could look like any other object. */
export const GENERATOR: unique symbol = Symbol.for('cistern:generator');

export interface DefaultGenerator<From extends 'now' | 'uuid'> {
  readonly [GENERATOR]: From;
}

/** As a default: the time of the insert. */
export const now: DefaultGenerator<'now'> = { [GENERATOR]: 'now' };

/** As a default: a new random UUID. */
export const uuid: DefaultGenerator<'uuid'> = { [GENERATOR]: 'uuid' };

export interface ColumnOptions<Default> {
  /** On several columns, it makes a composite key in the order of the fields. */
  readonly primaryKey?: boolean;
  readonly nullable?: boolean;
  readonly unique?: boolean;
  readonly index?: boolean;
  readonly default?: Default | null;
  /** A default that is an SQL expression. */
  readonly defaultSql?: string;
  /** An SQL expression over the row's stored columns, which gives this one's value. */
  readonly computed?: string;
  /** The name in SQLite, when it is not the field's. */
  readonly storedName?: string;
  /** The former stored name, so that a generated migration renames the column and keeps its values. */
  readonly renamedFrom?: string;
  /** Makes the column a foreign key to this table. */
  readonly references?: () => TableClass;
  /** The unique column that is referenced, when it is not the primary key. */
  readonly referencedColumn?: string;
  readonly onDelete?: OnDelete;
  /** What a change of the referenced key does. If it is left out, migrations keep what they have. */
  readonly onUpdate?: OnUpdate;
  /** Checks the key when a batch or a transaction ends. If it is left out, migrations keep what they have. */
  readonly deferred?: boolean;
}

export interface IntegerOptions<T> extends ColumnOptions<T> {
  /** Numbers new rows. Only for a primary key of one column. */
  readonly autoIncrement?: boolean;
}

export interface TextOptions<T = string> extends ColumnOptions<T> {
  /** Adds the column to the table's full-text index. */
  readonly search?: boolean;
  /** With `unique`: values that differ only in the case of the letters A to Z clash. */
  readonly ignoreCase?: boolean;
}

export interface OneOfOptions<Value = string> extends TextOptions<Value> {
  /** Former values, each with its new name, such as `{ done: 'finished' }`. A generated migration changes the stored rows. */
  readonly renamedValues?: Readonly<Record<string, Value>>;
}

export interface DecimalOptions extends ColumnOptions<string> {
  /** The most digits in all: 15 unless given, and at most 38. */
  readonly precision?: number;
  /** The most digits after the point. */
  readonly scale?: number;
  readonly storage?: 'numeric' | 'blob';
}

export interface DateOptions<T = string> extends ColumnOptions<T | DefaultGenerator<'now'>> {
  readonly storage?: Exclude<Storage, 'numeric' | 'blob'>;
}

export interface DateTimeOptions extends DateOptions<Date> {
  /** Defaults to the time of the insert. */
  readonly createdAt?: boolean;
  /** Defaults to the time of the insert, and is set again by every update. */
  readonly updatedAt?: boolean;
}

export interface UuidOptions extends ColumnOptions<string | DefaultGenerator<'uuid'>> {
  readonly storage?: 'blob' | 'text';
}

export interface PrincipalOptions extends ColumnOptions<BaseValues['principal']> {
  /** Fills the column from the caller, who gets these rights (all four, if `true`) over its own rows. */
  readonly owner?: boolean | readonly Right[];
}

export interface JsonOptions extends ColumnOptions<unknown> {
  /** Types the column, and is checked on every write. */
  readonly schema?: ZodSchema;
}

export interface CustomOptions<T> extends ColumnOptions<T> {
  readonly storage?: Storage;
  readonly precision?: number;
  readonly scale?: number;
}

/** A type of your own, stored and sent as one of the built-in kinds. Neither function sees null. */
export interface CustomType<T, Kind extends ValueKind = ValueKind> {
  readonly kind: Kind;
  /** Turns your value into one of the built-in kind. */
  encode(value: T): BaseValues[Kind];
  /** Turns a stored value back into yours. */
  decode(stored: BaseValues[Kind]): T;
}

export type AnyColumnOptions = CustomOptions<unknown> &
  Pick<IntegerOptions<unknown>, 'autoIncrement'> &
  Pick<OneOfOptions, 'search' | 'ignoreCase' | 'renamedValues'> &
  Pick<DateTimeOptions, 'createdAt' | 'updatedAt'> &
  Pick<PrincipalOptions, 'owner'> &
  Pick<JsonOptions, 'schema'>;
