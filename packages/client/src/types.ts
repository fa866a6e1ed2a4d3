import type {
  BatchBuilder,
  BatchResults,
  ChangePage,
  ChangesOptions,
  InsertManyOptions,
  OrderedOptions,
  Request,
  Selected,
  SelectOptions,
  SqlApi,
  TableApi,
  WatchOptions,
} from '#query';
import type { Inferring, NewRow, Schema, TablesOf } from '#schema';
import type { AclApi, Permissions } from './admin/acl.ts';
import type { Explanation, Metrics, MigrationStatus, TableInfo } from './admin/status.ts';
import type { TransactionStatus } from './transactions/outcome.ts';

export interface TransactionOptions {
  /** How often the work runs again after a conflict or a lost call: 8 unless given. */
  readonly retries?: number;
  /** The longest of the random waits before a retry, in milliseconds: 10,000 unless given. With 0 there is none. */
  readonly maxRetryDelay?: number;
}

/** The options of `connect`. */
export interface ConnectOptions extends TransactionOptions {
  /** A `query`, the default, is fast and comes from one node. With `consensus`, the whole subnet agrees on it. */
  readonly reads?: 'query' | 'consensus';
  /** How often a call whose answer was lost is sent again, where that is safe: 3 unless given. */
  readonly resends?: number;
  /** The milliseconds between the polls of `watch`: 1,000 unless given. */
  readonly pollInterval?: number;
}

export interface BatchOptions {
  /** For a day, the same batch under the same key is applied once, and gives the same results again. */
  readonly idempotencyKey?: string;
}

export interface IterateOptions<T, Given = unknown> extends OrderedOptions<T, Given> {
  /** The rows to read in one call: 1,000 unless given, and fewer when they do not fit a reply. */
  readonly pageSize?: number;
}

export interface ChunkOptions<T> extends Pick<InsertManyOptions<T>, 'skipExisting'> {
  /** The most rows in a chunk: 10,000 unless given. */
  readonly chunkRows?: number;
  /** With a key, a lost chunk is sent again, and repeating the call skips the chunks already stored. */
  readonly idempotencyKey?: string;
  /** Called after each chunk. The first `done` rows are stored. */
  readonly onProgress?: (progress: { done: number; total: number }) => void;
}

export interface ClientTable<T, Tables, Name extends string> extends TableApi<T, 'async', Tables, Name> {
  /**
   * Yields every matching row, reading them page by page. Only in a transaction do all pages show the same
   * moment.
   *
   * @example
   * for await (const user of db.users.iterate({ orderBy: { id: 'asc' } })) console.log(user.name);
   */
  iterate<const Options = unknown>(
    options?: Inferring<Options, IterateOptions<T> | IterateOptions<T, NoInfer<Options>>>,
  ): AsyncGenerator<Selected<T, Options>, void>;

  /**
   * Gives the changes that were committed after a position, for a table with `changes: true`. `POSITION_EXPIRED` says to
   * take a new position and read the rows afresh.
   *
   * @example
   * const start = await db.posts.changes();
   * const { changes, next } = await db.posts.changes({ after: start.next });
   */
  changes<const Options = unknown>(
    options?: Inferring<Options, ChangesOptions<T>>,
  ): Promise<ChangePage<T, Selected<T, Options>>>;

  /**
   * Calls back with the rows of a `select`, and again whenever they differ. Gives the function that stops it.
   *
   * @example
   * const stop = db.posts.watch({ where: { published: true } }, (posts) => console.log(posts.length));
   */
  watch<const Options = unknown>(
    options: Inferring<Options, SelectOptions<T> | SelectOptions<T, NoInfer<Options>>>,
    onRows: (rows: Selected<T, Options>[]) => void,
    handlers?: WatchOptions,
  ): () => void;

  /**
   * Inserts any number of rows, in as many calls as they need, and gives the count. Each chunk is all or nothing,
   * but the whole is not: after a failure, the chunks before it stay. Inside a transaction the whole is.
   */
  insertInChunks(rows: readonly NewRow<T>[], options?: ChunkOptions<T>): Promise<number>;
}

type ClientTables<Tables> = {
  readonly [Name in keyof Tables]: ClientTable<Tables[Name], Tables, Name & string>;
};

/** The `tx` of `db.transaction`. */
export type Transaction<Of extends Schema> = ClientTables<TablesOf<Of['classes']>> & {
  readonly id: bigint;
  readonly sql: Pick<SqlApi<'async'>, 'query'>;
  /** Sends several calls of this transaction in one message, all or nothing, and gives their results. */
  batch<const Requests extends readonly Request[]>(
    build: BatchBuilder<Of['classes'], Requests>,
  ): Promise<BatchResults<Requests>>;
};

/** A transaction from `db.begin`. Under `await using`, it is rolled back unless it was committed. */
export type TransactionHandle<Of extends Schema> = Transaction<Of> &
  AsyncDisposable & {
    /** Applies the transaction's writes. Throws CONFLICT if another caller has changed what it relied on. */
    commit(): Promise<void>;
    /** Ends the transaction, and discards its writes. */
    rollback(): Promise<void>;
  };

export interface ClientMethods<Of extends Schema> {
  /** Raw SQL. */
  readonly sql: SqlApi<'async'>;
  /** The access list: who has which grants. */
  readonly acl: AclApi;
  /** The same database, with every read made through consensus. */
  readonly consensus: Client<Of>;

  /**
   * Sends several calls in one message, all or nothing, and gives their results in order.
   *
   * @example
   * const [user, drafts] = await db.batch((b) => [
   *   b.users.get(1),
   *   b.posts.update({ where: { author_id: 1 }, set: { published: true } }),
   * ]);
   */
  batch<const Requests extends readonly Request[]>(
    build: BatchBuilder<Of['classes'], Requests>,
    options?: BatchOptions,
  ): Promise<BatchResults<Requests>>;

  /**
   * Runs `work` in a transaction, which commits when it returns and rolls back when it throws. After a conflict
   * `work` runs again, so it should have no effect outside `tx`.
   *
   * @example
   * await db.transaction(async (tx) => {
   *   const user = await tx.users.get(1);
   *   if (user) await tx.posts.insert({ title: `About ${user.name}`, content: '', author_id: user.id });
   * });
   */
  transaction<Result>(
    work: (tx: Transaction<Of>) => Result | Promise<Result>,
    options?: TransactionOptions,
  ): Promise<Result>;
  /**
   * Begins a transaction that you commit or roll back yourself. Nothing is retried after a conflict.
   *
   * @example
   * await using tx = await db.begin();
   * await tx.users.insert({ name: 'Ada', email: 'ada@example.org' });
   * await tx.commit();
   */
  begin(): Promise<TransactionHandle<Of>>;
  /** Asks through consensus what became of one of the caller's transactions. Outcomes are kept for a day. */
  transactionStatus(id: bigint): Promise<TransactionStatus>;

  /** Tells what the caller may do, by its grants and by the tables' policies. */
  myPermissions(): Promise<Permissions>;
  /** Lists the canister's tables, as far as the caller may see them. */
  describe(): Promise<TableInfo[]>;
  /** Lists the differences between this client's schema and the canister's that can make a call fail. */
  checkSchema(): Promise<string[]>;
  /**
   * Gives the SQL and the query plan of one call, without running it.
   *
   * @example
   * const { fullScan } = await db.explain((b) => b.posts.select({ where: { author_id: 1 } }));
   */
  explain(build: BatchBuilder<Of['classes'], Request>): Promise<Explanation>;
  /**
   * Gives the canister's sizes, cycles and open transactions. `countRows` adds row counts, and reads every
   * table.
   */
  metrics(options?: { readonly countRows?: boolean }): Promise<Metrics>;
  /** Lists the migrations and seeds that the canister has applied. */
  migrationStatus(): Promise<MigrationStatus>;
}

/** A database, as `connect` gives it: `Client<typeof schema>`. */
export type Client<Of extends Schema> = ClientTables<TablesOf<Of['classes']>> & ClientMethods<Of>;
