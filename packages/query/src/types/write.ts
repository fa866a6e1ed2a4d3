import type {
  ColumnName,
  ManyName,
  NewRow,
  Reference,
  RelationName,
  RoleOf,
  Row,
  RowChanges,
  ValueOf,
  WritableName,
} from '#schema';
import type { Where } from '#schema/filters';
import type { NamesHolding, Picked } from './columns.ts';
import type { Expect, Key } from './select.ts';

export interface InsertOptions<T> {
  /** The columns to give back: all of them if `true`. Any but `false` needs the right to read. */
  readonly returning?: boolean | readonly ColumnName<T>[];
}

export interface WriteOptions<T> extends InsertOptions<T> {
  readonly expect?: Expect;
}

export interface InsertManyOptions<T> extends WriteOptions<T> {
  /** Skips a row whose primary key exists already. With a list of unique columns, they are compared instead. */
  readonly skipExisting?: boolean | readonly ColumnName<T>[];
}

export interface UpsertOptions<T> extends InsertOptions<T> {
  /** The unique columns that find the existing row, when they are not the primary key. */
  readonly target?: readonly ColumnName<T>[];
  /** The columns to overwrite in the existing row. By default, all that the new row has a value for. */
  readonly update?: readonly WritableName<T>[];
}

/** How an upsert changes the row if it exists, in place of overwriting it with the new row's values. */
export interface UpsertChanges<T> extends InsertOptions<T>, Omit<Changes<T>, keyof WriteOptions<T>> {
  readonly target?: readonly ColumnName<T>[];
}

/** Values, or in a batch references to them. */
export type Referable<Values> = { [Name in keyof Values]: Values[Name] | Reference<Values[Name]> };

type NestedRows<Field, Role = RoleOf<Field>, Related = NestedRow<ValueOf<Field>>> = Role extends 'one'
  ? Related | (Field & null)
  : | readonly Related[]
    | { readonly create?: readonly Related[]; readonly connect?: readonly Key<ValueOf<Field>>[] };

type Nested<T> = { [Name in RelationName<T>]?: NestedRows<T[Name]> };

/** Types do not know which columns the nesting fills, so a missing value is found when the call is made. */
type NestedRow<T> = Referable<RowChanges<T>> & Nested<T>;

type WithParent<T> = { [Name in Exclude<RelationName<T>, ManyName<T>>]: Record<Name, object> }[Exclude<
  RelationName<T>,
  ManyName<T>
>];

/** A row to insert, which may hold related rows. With a new parent, it has no value for that foreign key. */
export type InsertedRow<T> = (Referable<NewRow<T>> & Nested<T>) | (NestedRow<T> & WithParent<T>);

export interface UpsertManyOptions<T> extends UpsertOptions<T>, WriteOptions<T> {}

/** An update or a delete needs a filter, or `all: true`, so that none reaches every row by mistake. */
type Matching<T> =
  { readonly where: Where<T>; readonly all?: boolean } | { readonly where?: Where<T>; readonly all: true };

type Amounts<T> = {
  readonly [Name in NamesHolding<T, WritableName<T>, number | bigint | string>]?: NonNullable<
    ValueOf<T[Name]>
  >;
};

export interface Changes<T> extends WriteOptions<T> {
  /** A column whose value is `undefined` is left as it is. */
  readonly set?: Referable<RowChanges<T>>;
  readonly increment?: Referable<Amounts<T>>;
  readonly decrement?: Referable<Amounts<T>>;
  /** Bytes to add at the end of blobs. A null counts as empty. */
  readonly append?: { readonly [Name in NamesHolding<T, WritableName<T>, Uint8Array>]?: Uint8Array };
}

export type UpdateOptions<T> = Changes<T> & Matching<T>;

export interface Deletion<T> extends WriteOptions<T> {
  /** What becomes of rows that reference a deleted one. By default, what each foreign key declares. */
  readonly behavior?: 'declared' | 'restrict' | 'cascade';
}

export type DeleteOptions<T> = Deletion<T> & Matching<T>;

export interface LinkOptions<T, Related> {
  readonly where: Where<T> | 'all';
  readonly related: Where<Related> | 'all';
  readonly expect?: Expect;
}

type ReturningOf<Options, Default> = 'returning' extends keyof Options
  ? Exclude<Options['returning'], undefined> | (undefined extends Options['returning'] ? Default : never)
  : Default;

type OneRow<T, Returning> = Returning extends readonly (infer Name)[]
  ? Picked<T, Name>
  : Returning extends true
    ? Row<T>
    : undefined;

type RowsOrCount<T, Returning> = Returning extends false ? number : OneRow<T, Returning>[];

/** The row that was written, unless `returning` is false. */
export type Inserted<T, Options> = OneRow<T, ReturningOf<Options, true>>;

/** The count of rows that were written, unless `returning` asks for the rows. */
export type Written<T, Options> = RowsOrCount<T, ReturningOf<Options, false>>;
