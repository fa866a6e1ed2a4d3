import type {
  BatchBuilder,
  BatchResults,
  InsertManyOptions,
  OrderedOptions,
  Request,
  Selected,
  SqlApi,
  TableApi,
} from '#query';
import type { Inferring, NewRow, Schema, TablesOf } from '#schema';
import type { AclApi, Permissions } from './admin/acl.ts';
import type { Explanation, Metrics, MigrationStatus, TableInfo } from './admin/status.ts';
import type { TransactionStatus } from './transactions/outcome.ts';

export interface TransactionOptions {
  /** How often the work runs again after a conflict or a lost call: 8 unless given. */
  readonly retries?: number;
}

export interface ConnectOptions extends TransactionOptions {
  /** A `query`, the default, is fast and comes from one node. With `consensus`, the whole subnet agrees on it. */
  readonly reads?: 'query' | 'consensus';
  /** How often a call whose answer was lost is sent again, where that is safe: 3 unless given. */
  readonly resends?: number;
}

export interface BatchOptions {
  /** For a day, the same batch under the same key is applied once, and gives the same results again. */
  readonly idempotencyKey?: string;
}

export interface IterateOptions<T> extends OrderedOptions<T> {
  /** The rows to read in one call: 1,000 unless given, and fewer when they do not fit a reply. */
  readonly pageSize?: number;
}

export interface ChunkOptions<T> extends Pick<InsertManyOptions<T>, 'skipExisting'> {
  /** The most rows in a chunk: 10,000 unless given. */
  readonly chunkRows?: number;
  /** With a key, a lost chunk is sent again, and the same call made again passes over the chunks it has stored. */
  readonly idempotencyKey?: string;
  /** Called after each chunk. The first `done` rows are stored. */
  readonly onProgress?: (progress: { done: number; total: number }) => void;
}

export interface ClientTable<T, Tables, Name extends string> extends TableApi<T, 'async', Tables, Name> {
  /** Every matching row, read page by page. Only inside a transaction are all pages of one snapshot. */
  iterate<const Options = unknown>(
    options?: Inferring<Options, IterateOptions<T>>,
  ): AsyncGenerator<Selected<T, Options>, void>;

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
  batch<const Requests extends readonly Request[]>(
    build: BatchBuilder<Of['classes'], Requests>,
  ): Promise<BatchResults<Requests>>;
};

/** A transaction from `db.begin`. Under `await using`, it is rolled back unless it was committed. */
export type TransactionHandle<Of extends Schema> = Transaction<Of> &
  AsyncDisposable & {
    commit(): Promise<void>;
    rollback(): Promise<void>;
  };

export interface ClientMethods<Of extends Schema> {
  readonly sql: SqlApi<'async'>;
  readonly acl: AclApi;
  /** The same database, with every read made through consensus. */
  readonly consensus: Client<Of>;

  /** Several calls in one message, all or nothing. */
  batch<const Requests extends readonly Request[]>(
    build: BatchBuilder<Of['classes'], Requests>,
    options?: BatchOptions,
  ): Promise<BatchResults<Requests>>;

  /** Commits when `work` returns, and rolls back when it throws. After a conflict, `work` runs again. */
  transaction<Result>(
    work: (tx: Transaction<Of>) => Result | Promise<Result>,
    options?: TransactionOptions,
  ): Promise<Result>;
  begin(): Promise<TransactionHandle<Of>>;
  transactionStatus(id: bigint): Promise<TransactionStatus>;

  myPermissions(): Promise<Permissions>;
  /** The canister's tables, as far as the caller may see them. */
  describe(): Promise<TableInfo[]>;
  /** The differences from the canister's schema that can make a call fail. */
  checkSchema(): Promise<string[]>;
  /** The plan of one call, which is not run. */
  explain(build: BatchBuilder<Of['classes'], Request>): Promise<Explanation>;
  /** Counting rows reads every table. */
  metrics(options?: { readonly countRows?: boolean }): Promise<Metrics>;
  migrationStatus(): Promise<MigrationStatus>;
}

/** A database, as `connect` gives it: `Client<typeof schema>`. */
export type Client<Of extends Schema> = ClientTables<TablesOf<Of['classes']>> & ClientMethods<Of>;
