// The SQL functions of the change log's triggers, and of those who read it.
import { LOG_ENTRY_BYTES } from '../../src/shared/limits';
import { sqlite3_result_int64, sqlite3_value_int } from '../sqlite';
import { noteLoggedBytes, noteWritten, versionOf } from '../storage/commits';
import { entered } from '../storage/database-file';
import { addToLogTotal, logTotal, setLogTotal, UNKNOWN_TOTAL } from '../storage/log-total';
import { depth } from '../storage/transactions';
import { trueTime } from '../support/clock';
import { fail, Failure } from '../support/errors';
import { argument, raise, readArgument } from './context';

/**
 * cistern_logs(table) says whether to log a write now. A branch logs nothing, and is replayed at its commit instead.
 * So entries are in the order of commits, and transactions never meet in the log.
 */
export function logsFunction(context: usize, _count: i32, args: usize): void {
  const branch = entered;
  if (branch) branch.needsReplay = true;
  else if (depth > 0) {
    noteWritten(sqlite3_value_int(load<usize>(args)));
    noteLoggedBytes(LOG_ENTRY_BYTES);
  } else {
    fail(Failure.Internal, 'A logged table is written only inside a transaction.');
    return raise(context);
  }
  sqlite3_result_int64(context, i64(branch == null));
}

/** cistern_log_total() is a new entry's `total`, or NULL if that is not known. An argument says what it is. */
export function logTotalFunction(context: usize, count: i32, args: usize): void {
  if (count > 0) {
    if (!readArgument(args, 0)) return raise(context);
    setLogTotal(argument.integer);
  }
  if (logTotal == UNKNOWN_TOTAL) return;
  sqlite3_result_int64(context, logTotal);
  addToLogTotal(LOG_ENTRY_BYTES);
}

/** cistern_version(table, ...) moves with each commit that writes one of the tables. */
export function versionFunction(context: usize, count: i32, args: usize): void {
  let version: u64 = 0;
  for (let i = 0; i < count; i++)
    version = max(version, versionOf(sqlite3_value_int(load<usize>(args + (i << 2)))));
  sqlite3_result_int64(context, version);
}

/** cistern_time() is in nanoseconds since 1970. In a query call, it is the time of the state that the node holds. */
export function timeFunction(context: usize, _count: i32, _args: usize): void {
  sqlite3_result_int64(context, trueTime());
}
