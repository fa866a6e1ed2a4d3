import type { Inferring, ManyName, NewRow, RowChanges, TableClasses, TablesOf, ValueOf } from '#schema';
import type { Scalar, Search, Where } from '#schema/filters';
import type { Request } from '../request.ts';
import type { Qualified, SourceApi } from './join.ts';
import type { Mode, Result } from './mode.ts';
import type { FirstOptions, GetOptions, Key, Page, PageOptions, Selected, SelectOptions } from './select.ts';
import type {
  DeleteOptions,
  Inserted,
  InsertedRow,
  InsertManyOptions,
  InsertOptions,
  LinkOptions,
  Referable,
  UpdateOptions,
  UpsertChanges,
  UpsertManyOptions,
  UpsertOptions,
  Written,
} from './write.ts';

type Changing = { set: object } | { increment: object } | { decrement: object } | { append: object };

/** The calls on one table, `Tables[Name]`, whose class is `T`. */
export interface TableApi<
  T,
  M extends Mode,
  Tables = unknown,
  Name extends string = string,
> extends SourceApi<Tables, T, Qualified<T, Name>, M> {
  /**
   * Reads all matching rows. A result too large for one reply is an error, never a shorter list.
   *
   * @example
   * const users = await db.users.select({
   *   where: { name: { startsWith: 'A' } },
   *   with: { posts: { limit: 3 } },
   *   orderBy: { name: 'asc' },
   * });
   */
  select<const Options = unknown>(
    options?: Inferring<Options, SelectOptions<T> | SelectOptions<T, NoInfer<Options>>>,
  ): Result<M, Selected<T, Options>[]>;

  /**
   * Reads the first matching row, or gives null if there is none.
   *
   * @example
   * const newest = await db.posts.first({ orderBy: { id: 'desc' } });
   */
  first<const Options = unknown>(
    options?: Inferring<Options, FirstOptions<T> | FirstOptions<T, NoInfer<Options>>>,
  ): Result<M, Selected<T, Options> | null>;

  /**
   * Reads the row with this primary key, or with these values in unique columns. Gives null if there is none.
   *
   * @example
   * const user = await db.users.get(1, { with: { posts: true } });
   */
  get<const Options = unknown>(
    key: Key<T>,
    options?: Inferring<Options, GetOptions<T> | GetOptions<T, NoInfer<Options>>>,
  ): Result<M, Selected<T, Options> | null>;

  /** Tells whether any row matches. */
  exists(options?: { readonly where?: Where<T>; readonly search?: Search }): Result<M, boolean>;

  /**
   * Reads one page of rows. With an index on its order, the last page costs no more than the first.
   *
   * @example
   * const first = await db.posts.page({ limit: 50 });
   * if (first.next !== null) await db.posts.page({ limit: 50, after: first.next });
   */
  page<const Options = unknown>(
    options?: Inferring<Options, PageOptions<T> | PageOptions<T, NoInfer<Options>>>,
  ): Result<M, Page<Selected<T, Options>>>;

  /**
   * Inserts a row, and gives it back as it was stored, with its generated values.
   *
   * @example
   * const { id } = await db.users.insert({ name: 'Ada', email: 'ada@example.org', posts: [{ title: 'First' }] });
   */
  insert<const Options = unknown>(
    row: InsertedRow<T>,
    options?: Inferring<Options, InsertOptions<T>>,
  ): Result<M, Inserted<T, Options>>;

  /** Inserts all of the rows or none. Gives their count, or the rows if `returning` asks for them. */
  insertMany<const Options = unknown>(
    rows: readonly InsertedRow<T>[],
    options?: Inferring<Options, InsertManyOptions<T>>,
  ): Result<M, Written<T, Options>>;

  /**
   * Inserts the row, or updates the one that has the same key. Gives the row as it was stored.
   *
   * @example
   * await db.users.upsert({ id: 1, name: 'Ada', email: 'ada@example.org' }, { update: ['name'] });
   */
  upsert<const Options = unknown>(
    row: Referable<NewRow<T>>,
    options?: Inferring<Options, UpsertOptions<T>>,
  ): Result<M, Inserted<T, Options>>;

  /**
   * Changes the row that has the same key, or if there is none, inserts this one. Required columns are needed only then.
   *
   * @example
   * await db.visits.upsert({ page: '/', count: 1 }, { increment: { count: 1 } });
   */
  upsert<const Options>(
    row: Referable<RowChanges<T>>,
    options: Inferring<
      Options,
      UpsertChanges<T> &
        ({ set: object } | { increment: object } | { decrement: object } | { append: object })
    >,
  ): Result<M, Inserted<T, Options>>;

  /** Either kind of upsert. TypeScript 7 reports only the last overload, so this one names the mistakes of both. */
  upsert<const Options = unknown>(
    row: Referable<Options extends Changing ? RowChanges<T> : NewRow<T>>,
    options?: Inferring<Options, Options extends Changing ? UpsertChanges<T> : UpsertOptions<T>>,
  ): Result<M, Inserted<T, Options>>;

  /** Upserts all of the rows or none. Gives their count, or the rows if `returning` asks for them. */
  upsertMany<const Options = unknown>(
    rows: readonly Referable<NewRow<T>>[],
    options?: Inferring<Options, UpsertManyOptions<T>>,
  ): Result<M, Written<T, Options>>;

  /**
   * Changes the matching rows. Gives their count, or the rows if `returning` asks for them. To change every row,
   * pass `all: true`.
   *
   * @example
   * await db.posts.update({ where: { id: 7 }, set: { published: true }, expect: 1 });
   */
  update<const Options>(options: Inferring<Options, UpdateOptions<T>>): Result<M, Written<T, Options>>;

  /**
   * Deletes the matching rows. Gives a count that includes rows deleted by cascade, or the rows if `returning`
   * asks for them. To delete every row, pass `all: true`.
   *
   * @example
   * await db.posts.delete({ where: { author_id: 1, published: false } });
   */
  delete<const Options>(options: Inferring<Options, DeleteOptions<T>>): Result<M, Written<T, Options>>;

  /**
   * Adds links to a many-to-many relation, between each row that `where` matches and each row that `related`
   * matches. Gives the count of new links.
   */
  connect<Relation extends ManyName<T>>(
    relation: Relation,
    options: LinkOptions<T, ValueOf<T[Relation]>>,
  ): Result<M, number>;

  /** Removes links that `connect` would make, and gives their count. The linked rows stay. */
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
  /** The rows of a RETURNING clause. */
  rows: R[];
}

export interface SqlApi<M extends Mode> {
  /**
   * Runs SQL that only reads, and gives its rows. The values in the template are bound as parameters.
   *
   * @example
   * const rows = await db.sql.query`SELECT title FROM posts WHERE author_id = ${1}`;
   */
  query<R extends object = SqlRow>(...statement: Statement): Result<M, R[]>;
  /** Runs SQL that writes. Gives the count of changed rows, and the rows of a RETURNING clause. */
  execute<R extends object = SqlRow>(...statement: Statement): Result<M, Executed<R>>;
}

type TableApis<Tables, M extends Mode> = {
  readonly [Name in keyof Tables]: TableApi<Tables[Name], M, Tables, Name & string>;
};

/** A schema's tables, and raw SQL. */
export type Api<Classes extends TableClasses, M extends Mode> = TableApis<TablesOf<Classes>, M> & {
  readonly sql: SqlApi<M>;
};

/** A function that describes calls. Those on `b` do not run, but give requests for it to return. */
export type BatchBuilder<Classes extends TableClasses, Built> = (b: Api<Classes, 'request'>) => Built;

export type BatchResults<Requests extends readonly Request[]> = {
  -readonly [Index in keyof Requests]: Requests[Index] extends Request<infer R> ? R : never;
};
