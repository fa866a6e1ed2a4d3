import type { ColumnName, Flat, Reference, RelationName, RoleOf, Row, ValueOf } from '#schema';
import type { OrderBy, Search, Where } from '#schema/filters';
import type { NamesHolding, Picked } from './columns.ts';
import type { Computations, ComputedName, ComputedValues } from './compute.ts';

/** How many rows a call must read or change. With any other count it fails, and so does its batch. */
export type Expect = number | { readonly min?: number; readonly max?: number };

/**
 * One of the options that a call was given, from which `orderBy` learns the computed values' names. A call takes its
 * options without `Given` too, since nothing can be learnt from those that a generic function passes on.
 */
type OptionOf<Given, Name> = Name extends keyof Given ? NonNullable<Given[Name]> : unknown;

export interface RowOptions<T, Given = unknown> {
  readonly columns?: readonly ColumnName<T>[];
  readonly with?: With<T, OptionOf<Given, 'with'>>;
  /** Aggregates of each row's relations, such as `{ postCount: { count: 'posts' }, best: { max: 'posts.views' } }`. */
  readonly compute?: Computations<T>;
  /** Parts of blobs to read in place of the whole. `start` counts from 0. */
  readonly slices?: {
    readonly [Name in NamesHolding<T, ColumnName<T>, Uint8Array>]?: {
      readonly start?: number;
      readonly length: number;
    };
  };
}

export interface ToOneOptions<T, Given = unknown> extends RowOptions<T, Given> {
  readonly where?: Where<T>;
}

export interface OrderedOptions<T, Given = unknown> extends ToOneOptions<T, Given> {
  readonly orderBy?: OrderBy<T, ComputedName<OptionOf<Given, 'compute'>>>;
  /** Words to find in the columns declared with `search`. The best match comes first, unless `orderBy` is given. */
  readonly search?: Search;
  /** Searched columns to read as `TextPart`s in place of their text, to show where `search` matches. One in `where` marks nothing. */
  readonly highlight?: readonly NamesHolding<T, ColumnName<T>, string>[];
}

export interface FirstOptions<T, Given = unknown> extends OrderedOptions<T, Given> {
  readonly offset?: number;
  readonly distinct?: boolean;
}

export interface ToManyOptions<T, Given = unknown> extends FirstOptions<T, Given> {
  readonly limit?: number;
}

/** The options of `select` on the table whose class is `T`. A call infers `Given`, to know its computed values. */
export interface SelectOptions<T, Given = unknown> extends ToManyOptions<T, Given> {
  readonly expect?: Expect;
  /** In a client, outside batches and transactions: verifies a proof that these are all the rows in a range of keys. */
  readonly certified?: boolean;
}

export interface GetOptions<T, Given = unknown> extends RowOptions<T, Given> {
  /** In a client, outside batches and transactions: verifies a proof of the row, or of its absence. */
  readonly certified?: boolean;
}

export interface PageOptions<T, Given = unknown> extends OrderedOptions<T, Given> {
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
export type With<T, Given = unknown> = {
  readonly [Name in RelationName<T>]?:
    | true
    | (RoleOf<T[Name]> extends 'many'
        ? ToManyOptions<ValueOf<T[Name]>, OptionOf<Given, Name>>
        : ToOneOptions<ValueOf<T[Name]>, OptionOf<Given, Name>>);
};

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

type OwnValues<T, Options> = Options extends { compute: infer Given }
  ? Flat<ChosenColumns<T, Options> & ComputedValues<T, Given>>
  : ChosenColumns<T, Options>;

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
      OwnValues<T, Options> & {
        -readonly [Name in keyof Loads]: Loaded<T[Name & keyof T], NonNullable<Loads[Name]>>;
      }
    >
  : OwnValues<T, Options>;

/** The value of a primary key of one column, or an object of the key's columns or of other unique ones. */
export type Key<T> =
  | NonNullable<ValueOf<T['id' extends keyof T ? 'id' : ColumnName<T>]>>
  | Reference
  | { readonly [Name in ColumnName<T>]?: NonNullable<ValueOf<T[Name]>> | Reference<ValueOf<T[Name]> | null> };
