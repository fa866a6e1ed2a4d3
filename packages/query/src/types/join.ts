import type { ColumnName, Flat, Inferring, ValueOf } from '#schema';
import type { OrderBy, Search, Where } from '#schema/filters';
import type { AggregateOptions, AggregateResult, Aggregates } from './aggregate.ts';
import type { Picked } from './columns.ts';
import type { WatchOptions } from './live.ts';
import type { Mode, Result } from './mode.ts';
import type { PeriodGroup } from './periods.ts';
import type { Expect } from './select.ts';

/** A table's columns as `alias.column`. */
export type Qualified<T, Alias extends string> = {
  [Name in ColumnName<T> as `${Alias}.${Name}`]: ValueOf<T[Name]>;
};

type OrNull<R, Null> = { [Name in keyof R]: R[Name] | Null };

export interface JoinOptions<Earlier, T, Alias extends string> {
  /** Columns that must be equal, the earlier table's first: `{ 'users.id': 'posts.author_id' }`. */
  readonly on: NoInfer<{ readonly [Name in keyof Earlier]?: `${Alias}.${ColumnName<T>}` }>;
  /** The table's name in this query, when it is in it more than once. */
  readonly as?: Alias;
}

type JoinMethod<Tables, R, M extends Mode, EarlierNull, AddedNull> = <
  Key extends keyof Tables & string,
  Alias extends string = Key,
>(
  table: Key,
  options: JoinOptions<R, Tables[Key], Alias>,
) => JoinApi<Tables, Flat<OrNull<R, EarlierNull> & OrNull<Qualified<Tables[Key], Alias>, AddedNull>>, M>;

/** What one table and several joined ones have in common. `R` is a row of them with qualified names. */
export interface SourceApi<Tables, T, R, M extends Mode> {
  /**
   * Joins another table, and keeps only the rows that have a match on both sides.
   *
   * @example
   * const rows = await db.users
   *   .innerJoin('posts', { on: { 'users.id': 'posts.author_id' } })
   *   .select({ columns: { author: 'users.name', title: 'posts.title' } });
   */
  readonly innerJoin: JoinMethod<Tables, R, M, never, never>;
  /** Joins another table. A row with no match there is kept, with null in that table's columns. */
  readonly leftJoin: JoinMethod<Tables, R, M, never, null>;
  /** Joins another table and keeps all of its rows, with null in the earlier columns where nothing matches. */
  readonly rightJoin: JoinMethod<Tables, R, M, null, never>;
  /** Joins another table and keeps the rows of both sides, with null where nothing matches. */
  readonly fullJoin: JoinMethod<Tables, R, M, null, null>;

  /** Counts the matching rows. */
  count(options?: { readonly where?: Where<T>; readonly search?: Search }): Result<M, number>;

  /**
   * Computes counts, sums, averages, minimums and maximums. Gives one row, or with `groupBy` a row for each
   * group.
   *
   * @example
   * const authors = await db.posts.aggregate({ groupBy: ['author_id'], compute: { posts: { count: '*' } } });
   */
  aggregate<const Compute extends Aggregates<T>, const Group extends ColumnName<T> | PeriodGroup<T> = never>(
    options: AggregateOptions<T, Compute, Group>,
  ): Result<M, NoInfer<AggregateResult<T, Compute, Group>>>;
}

export interface JoinSelectOptions<R> {
  readonly where?: Where<R>;
  /** A list of columns, or an object that gives each a name: `{ author: 'users.name' }`. */
  readonly columns?: readonly (keyof R)[] | Readonly<Record<string, keyof R>>;
  readonly orderBy?: OrderBy<R>;
  readonly limit?: number;
  readonly offset?: number;
  readonly distinct?: boolean;
  readonly expect?: Expect;
}

export type JoinedRow<R, Options> = Options extends { columns: infer Columns }
  ? Columns extends readonly (infer Name)[]
    ? Picked<R, Name>
    : { -readonly [Alias in keyof Columns]: R[Columns[Alias] & keyof R] }
  : R;

export interface JoinApi<Tables, R, M extends Mode> extends SourceApi<Tables, R, R, M> {
  /** Reads the joined rows. Their fields are named `table.column`, unless `columns` gives them other names. */
  select<const Options = unknown>(
    options?: Inferring<Options, JoinSelectOptions<R>>,
  ): Result<M, JoinedRow<R, Options>[]>;

  /** On a client: calls back with the rows of `select`, and again whenever they differ. Gives the function that stops it. */
  watch<const Options = unknown>(
    options: M extends 'async' ? Inferring<Options, JoinSelectOptions<R>> : never,
    onRows: (rows: JoinedRow<R, Options>[]) => void,
    handlers?: WatchOptions,
  ): () => void;
}
