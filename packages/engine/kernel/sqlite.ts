// SQLite's C interface, as far as sql.js exports it.

export {
  SQLITE_BLOB,
  SQLITE_ERROR,
  SQLITE_FLOAT,
  SQLITE_INTEGER,
  SQLITE_NULL,
  SQLITE_TEXT,
} from '../src/shared/sqlite-codes';

export const SQLITE_OK = 0;
export const SQLITE_NOMEM = 7;
export const SQLITE_IOERR_NOMEM = 3082;
export const SQLITE_CONSTRAINT_FOREIGNKEY = 787;
export const SQLITE_ROW = 100;
export const SQLITE_DONE = 101;

/** As a destructor: the bytes stay in place for as long as SQLite uses them. */
export const SQLITE_STATIC = 0;
/** As a destructor: SQLite makes its own copy. */
export const SQLITE_TRANSIENT = -1;

export const SQLITE_UTF8 = 1;
export const SQLITE_DETERMINISTIC = 0x800;
export const SQLITE_INNOCUOUS = 0x200000;

@external('sqlite', 'sqlite3_memory_used')
export declare function sqlite3_memory_used(): i64;
@external('sqlite', 'sqlite3_open')
export declare function sqlite3_open(path: usize, connectionOut: usize): i32;
@external('sqlite', 'sqlite3_close_v2')
export declare function sqlite3_close_v2(connection: usize): i32;
@external('sqlite', 'sqlite3_exec')
export declare function sqlite3_exec(
  connection: usize,
  sql: usize,
  callback: u32,
  argument: usize,
  errorOut: usize,
): i32;
@external('sqlite', 'sqlite3_errmsg')
export declare function sqlite3_errmsg(connection: usize): usize;
@external('sqlite', 'sqlite3_extended_errcode')
export declare function sqlite3_extended_errcode(connection: usize): i32;
@external('sqlite', 'sqlite3_changes')
export declare function sqlite3_changes(connection: usize): i32;
@external('sqlite', 'sqlite3_prepare_v2')
export declare function sqlite3_prepare_v2(
  connection: usize,
  sql: usize,
  length: i32,
  statementOut: usize,
  tailOut: usize,
): i32;
/** What `sqlite3_prepare_v2` and `_v3` call. */
@external('sqlite', 'sqlite3LockAndPrepare')
export declare function sqlite3LockAndPrepare(
  connection: usize,
  sql: usize,
  length: i32,
  flags: i32,
  previous: usize,
  statementOut: usize,
  tailOut: usize,
): i32;
@external('sqlite', 'sqlite3_step')
export declare function sqlite3_step(statement: usize): i32;
@external('sqlite', 'sqlite3_reset')
export declare function sqlite3_reset(statement: usize): i32;
@external('sqlite', 'sqlite3_finalize')
export declare function sqlite3_finalize(statement: usize): i32;
@external('sqlite', 'sqlite3_clear_bindings')
export declare function sqlite3_clear_bindings(statement: usize): i32;
@external('sqlite', 'sqlite3_bind_int64')
export declare function sqlite3_bind_int64(statement: usize, index: i32, value: i64): i32;
@external('sqlite', 'sqlite3_bind_double')
export declare function sqlite3_bind_double(statement: usize, index: i32, value: f64): i32;
@external('sqlite', 'sqlite3_bind_text')
export declare function sqlite3_bind_text(
  statement: usize,
  index: i32,
  text: usize,
  length: i32,
  destructor: i32,
): i32;
@external('sqlite', 'sqlite3_bind_blob')
export declare function sqlite3_bind_blob(
  statement: usize,
  index: i32,
  bytes: usize,
  length: i32,
  destructor: i32,
): i32;
@external('sqlite', 'sqlite3_column_count')
export declare function sqlite3_column_count(statement: usize): i32;
@external('sqlite', 'sqlite3_column_name')
export declare function sqlite3_column_name(statement: usize, column: i32): usize;
@external('sqlite', 'sqlite3_column_type')
export declare function sqlite3_column_type(statement: usize, column: i32): i32;
@external('sqlite', 'sqlite3_column_double')
export declare function sqlite3_column_double(statement: usize, column: i32): f64;
@external('sqlite', 'sqlite3_column_text')
export declare function sqlite3_column_text(statement: usize, column: i32): usize;
@external('sqlite', 'sqlite3_column_blob')
export declare function sqlite3_column_blob(statement: usize, column: i32): usize;
@external('sqlite', 'sqlite3_column_bytes')
export declare function sqlite3_column_bytes(statement: usize, column: i32): i32;
@external('sqlite', 'sqlite3_create_function_v2')
export declare function sqlite3_create_function_v2(
  connection: usize,
  name: usize,
  arity: i32,
  flags: i32,
  data: usize,
  scalar: u32,
  step: u32,
  final: u32,
  destroy: u32,
): i32;
@external('sqlite', 'sqlite3_aggregate_context')
export declare function sqlite3_aggregate_context(context: usize, size: i32): usize;
@external('sqlite', 'sqlite3_value_int')
export declare function sqlite3_value_int(value: usize): i32;
@external('sqlite', 'sqlite3_value_double')
export declare function sqlite3_value_double(value: usize): f64;
@external('sqlite', 'sqlite3_value_text')
export declare function sqlite3_value_text(value: usize): usize;
@external('sqlite', 'sqlite3_value_blob')
export declare function sqlite3_value_blob(value: usize): usize;
@external('sqlite', 'sqlite3_value_bytes')
export declare function sqlite3_value_bytes(value: usize): i32;
@external('sqlite', 'sqlite3_result_null')
export declare function sqlite3_result_null(context: usize): void;
@external('sqlite', 'sqlite3_result_int64')
export declare function sqlite3_result_int64(context: usize, value: i64): void;
@external('sqlite', 'sqlite3_result_double')
export declare function sqlite3_result_double(context: usize, value: f64): void;
@external('sqlite', 'sqlite3_result_text')
export declare function sqlite3_result_text(context: usize, text: usize, length: i32, destructor: i32): void;
@external('sqlite', 'sqlite3_result_blob')
export declare function sqlite3_result_blob(context: usize, bytes: usize, length: i32, destructor: i32): void;
@external('sqlite', 'sqlite3_result_error')
export declare function sqlite3_result_error(context: usize, message: usize, length: i32): void;
