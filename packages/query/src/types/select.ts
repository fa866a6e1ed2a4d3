import type { ColumnName, Flat, Reference, RelationName, RoleOf, Row, ValueOf } from '#schema';
import type { OrderBy, Search, Where } from '#schema/filters';

/** How many rows a call must read or change. With any other count it fails, and so does its batch. */
export type Expect = number | { readonly min?: number; readonly max?: number };

/** The columns whose values are of a type. */
export type NamesHolding<T, Name extends keyof T, Value> = {
  [Key in Name]: ValueOf<T[Key]> extends Value | null ? Key : never;
}[Name];

export interface RowOptions<T> {
  readonly columns?: readonly ColumnName<T>[];
  readonly with?: With<T>;
  /** Parts of blobs to read in place of the whole. `start` counts from 0. */
  readonly slices?: {
    readonly [Name in NamesHolding<T, ColumnName<T>, Uint8Array>]?: {
      readonly start?: number;
      readonly length: number;
    };
  };
}

export interface ToOneOptions<T> extends RowOptions<T> {
  readonly where?: Where<T>;
}

export interface OrderedOptions<T> extends ToOneOptions<T> {
  readonly orderBy?: OrderBy<T>;
  /** Words to find in the columns declared with `search`. The best match comes first, unless `orderBy` is given. */
  readonly search?: Search;
  /** Searched columns to read as `TextPart`s in place of their text, to show where the search matches. */
  readonly highlight?: readonly NamesHolding<T, ColumnName<T>, string>[];
}

export interface FirstOptions<T> extends OrderedOptions<T> {
  readonly offset?: number;
  readonly distinct?: boolean;
}

export interface ToManyOptions<T> extends FirstOptions<T> {
  readonly limit?: number;
}

/** The options of `select` on the table whose class is `T`. */
export interface SelectOptions<T> extends ToManyOptions<T> {
  readonly expect?: Expect;
}

export interface PageOptions<T> extends OrderedOptions<T> {
  /** The rows in a page: 100 unless given. */
  readonly limit?: number;
  /** The `next` of the page before. */
  readonly after?: string | null;
}

export interface Page<R> {
  rows: R[];
  /** Null on the last page. */
  next: string | null;
}

/** The relations to load with each row. */
export type With<T> = {
  readonly [Name in RelationName<T>]?:
    | true
    | (RoleOf<T[Name]> extends 'many' ? ToManyOptions<ValueOf<T[Name]>> : ToOneOptions<ValueOf<T[Name]>>);
};

export type Picked<T, Name> = { [Key in Name & keyof T]: ValueOf<T[Key]> } & {};

/** A stretch of a highlighted column. The parts' texts, joined, are the column's. */
export interface TextPart {
  text: string;
  isMatch: boolean;
}

type ChosenColumns<T, Options> = Options extends { highlight: readonly (infer Name)[] }
  ? InParts<WholeColumns<T, Options>, Name>
  : WholeColumns<T, Options>;

type InParts<R, Name> = { [Key in keyof R]: Key extends Name ? TextPart[] | (R[Key] & null) : R[Key] } & {};

// Options that come in a variable of the wide type may or may not name a column, so each is optional.
type WholeColumns<T, Options> = Options extends { columns: readonly (infer Name)[] }
  ? Picked<T, Name>
  : 'columns' extends keyof Options
    ? Partial<Row<T>>
    : Row<T>;

type Loaded<Field, Options> =
  RoleOf<Field> extends 'many'
    ? Selected<ValueOf<Field>, Options>[]
    : Selected<ValueOf<Field>, Options> | (Field & null) | ('where' extends keyof Options ? null : never);

/**
 * The type of the rows that a read of table `T` gives with these options.
 *
 * @example
 * type UserWithPosts = Selected<User, { with: { posts: true } }>;
 */
export type Selected<T, Options> = Options extends { with: infer Loads }
  ? Flat<
      ChosenColumns<T, Options> & {
        -readonly [Name in keyof Loads]: Loaded<T[Name & keyof T], NonNullable<Loads[Name]>>;
      }
    >
  : ChosenColumns<T, Options>;

/** The value of a primary key of one column, or an object of the key's columns or of other unique ones. */
export type Key<T> =
  | NonNullable<ValueOf<T['id' extends keyof T ? 'id' : ColumnName<T>]>>
  | Reference
  | { readonly [Name in ColumnName<T>]?: NonNullable<ValueOf<T[Name]>> | Reference<ValueOf<T[Name]> | null> };
