import type { Inferring, ManyName, NewRow, TableClasses, TablesOf, ValueOf } from '#schema';
import type { Scalar, Where } from '#schema/filters';
import type { Request } from '../request.ts';
import type { Qualified, SourceApi } from './join.ts';
import type { Mode, Result } from './mode.ts';
import type { FirstOptions, Key, Page, PageOptions, RowOptions, Selected, SelectOptions } from './select.ts';
import type {
  DeleteOptions,
  Inserted,
  InsertManyOptions,
  InsertOptions,
  LinkOptions,
  UpdateOptions,
  UpsertManyOptions,
  UpsertOptions,
  Written,
} from './write.ts';

/** The calls on one table, `Tables[Name]`, whose class is `T`. */
export interface TableApi<
  T,
  M extends Mode,
  Tables = unknown,
  Name extends string = string,
> extends SourceApi<Tables, T, Qualified<T, Name>, M> {
  select<const Options = unknown>(
    options?: Inferring<Options, SelectOptions<T>>,
  ): Result<M, Selected<T, Options>[]>;

  first<const Options = unknown>(
    options?: Inferring<Options, FirstOptions<T>>,
  ): Result<M, Selected<T, Options> | null>;

  /** The row with this primary key, or with these values in unique columns. */
  get<const Options = unknown>(
    key: Key<T>,
    options?: Inferring<Options, RowOptions<T>>,
  ): Result<M, Selected<T, Options> | null>;

  exists(options?: { readonly where?: Where<T>; readonly search?: string }): Result<M, boolean>;

  /** One page of rows, at a cost that does not grow with the pages before it. */
  page<const Options = unknown>(
    options?: Inferring<Options, PageOptions<T>>,
  ): Result<M, Page<Selected<T, Options>>>;

  /** Gives the row as it was stored, with its generated values. */
  insert<const Options = unknown>(
    row: NewRow<T>,
    options?: Inferring<Options, InsertOptions<T>>,
  ): Result<M, Inserted<T, Options>>;

  /** Inserts all of the rows or none. */
  insertMany<const Options = unknown>(
    rows: readonly NewRow<T>[],
    options?: Inferring<Options, InsertManyOptions<T>>,
  ): Result<M, Written<T, Options>>;

  /** Inserts the row, or updates the one that has its key. */
  upsert<const Options = unknown>(
    row: NewRow<T>,
    options?: Inferring<Options, UpsertOptions<T>>,
  ): Result<M, Inserted<T, Options>>;

  upsertMany<const Options = unknown>(
    rows: readonly NewRow<T>[],
    options?: Inferring<Options, UpsertManyOptions<T>>,
  ): Result<M, Written<T, Options>>;

  update<const Options>(options: Inferring<Options, UpdateOptions<T>>): Result<M, Written<T, Options>>;

  /** Its count includes the rows deleted by cascade. */
  delete<const Options>(options: Inferring<Options, DeleteOptions<T>>): Result<M, Written<T, Options>>;

  /** Links each row that `where` matches to each that `related` matches, and gives the count of new links. */
  connect<Relation extends ManyName<T>>(
    relation: Relation,
    options: LinkOptions<T, ValueOf<T[Relation]>>,
  ): Result<M, number>;

  disconnect<Relation extends ManyName<T>>(
    relation: Relation,
    options: LinkOptions<T, ValueOf<T[Relation]>>,
  ): Result<M, number>;
}

/** A row of raw SQL holds what SQLite stores: an integer is a bigint, and a real a number. */
export type SqlRow = Record<string, bigint | number | string | Uint8Array | null>;

/** A tagged template, whose values are bound; or SQL made at run time, with a `?` for each parameter. */
type Statement =
  | [sql: TemplateStringsArray, ...values: Scalar[]]
  | [statement: { readonly text: string; readonly params?: readonly Scalar[] }];

export interface Executed<R> {
  count: number;
  /** Those of a RETURNING clause. */
  rows: R[];
}

export interface SqlApi<M extends Mode> {
  query<R extends object = SqlRow>(...statement: Statement): Result<M, R[]>;
  execute<R extends object = SqlRow>(...statement: Statement): Result<M, Executed<R>>;
}

type TableApis<Tables, M extends Mode> = {
  readonly [Name in keyof Tables]: TableApi<Tables[Name], M, Tables, Name & string>;
};

/** A schema's tables, and raw SQL. */
export type Api<Classes extends TableClasses, M extends Mode> = TableApis<TablesOf<Classes>, M> & {
  readonly sql: SqlApi<M>;
};

export type BatchBuilder<Classes extends TableClasses, Built> = (b: Api<Classes, 'request'>) => Built;

export type BatchResults<Requests extends readonly Request[]> = {
  -readonly [Index in keyof Requests]: Requests[Index] extends Request<infer R> ? R : never;
};
