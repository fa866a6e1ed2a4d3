/** A value as SQLite stores it. An integer is a bigint only beyond 2^53. */
export type SqlValue = null | number | bigint | string | Uint8Array;

/** A statement that SQLite refused. A full disk, heap or overlay is a `CisternError` instead. */
export class SqliteError extends Error {
  override readonly name = 'SqliteError';

  constructor(
    /** SQLite's extended result code. */
    readonly code: number,
    message: string,
    /** The row being inserted, when a statement ran once for each row. */
    readonly row?: number,
    /** The line of the statement, from 1, when a script ran. */
    readonly line?: number,
  ) {
    super(message);
  }
}

/** The one connection. Foreign keys are enforced, unless a caller turns them off. */
export interface SqlEngine {
  /** Opens the database, or makes it. Throws, and writes nothing, if stable memory is not recognised. */
  open(): void;

  /** Runs one statement for the database's own use, and returns its rows. Prepared statements are cached. */
  query(sql: string, params?: readonly SqlValue[]): SqlValue[][];

  /**
   * Runs a script, all of it or none. Its own BEGIN, COMMIT, END and VACUUM are passed over, as are
   * the pragmas that would change how the engine works (foreign_keys, journal_mode, page_size and their like).
   */
  script(sql: string): void;

  /**
   * Begin, commit and roll back nest, as savepoints. Follow a `commit` that throws with `rollback`. Once SQLite has
   * rolled back by itself, all but `rollback` is TRANSACTION_ABORTED until the outermost level has ended.
   */
  begin(): void;
  commit(): void;
  rollback(): void;

  /** Runs `work` with no foreign key checks or actions, for migrations. Call it outside `begin`. */
  withoutForeignKeys<Result>(work: () => Result): Result;

  /**
   * Sets, once, the query for the change log's first entry to keep. It runs just before a logged write commits, if the
   * log has grown by `?1` bytes, or `seconds` have passed.
   */
  trimLogWith(sql: string, seconds: number): void;
  /** Has the kernel answer the poll of `watch` at a method, from these `PollPart`s. */
  answerPollsWith(method: number, parts: Uint8Array): void;

  /** Mixes bytes into the generator behind UUIDs and SQL's random(), which never repeats across upgrades. */
  seed(entropy: Uint8Array): void;
}
