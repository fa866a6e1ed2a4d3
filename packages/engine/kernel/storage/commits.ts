// What follows a write to a logged table. The log's triggers report here, and every transaction on the database
// ends here, so no way of writing can pass it by.
import { certifyCommit, forgetUncommitted, isFollowing, updateTrees } from '../certified/commits';
import { isMetered } from '../meter/instructions';
import { meteredStep } from '../meter/sqlite-hooks';
import { sqlite3_bind_int64, sqlite3_reset, sqlite3_step, SQLITE_DONE, SQLITE_ROW } from '../sqlite';
import { trueTime } from '../support/clock';
import { ascii } from '../support/text';
import { columnOf, readSqliteValue } from '../values/sqlite-values';
import { Value, VALUE_BYTES } from '../values/value';
import { failFromSqlite } from './connection';
import { forgetLogTotal } from './log-total';
import { bootCount } from './stable-map';
import { prepareAmongPlans, Statement } from './statement';

/** Tables whose ids differ by this share a version, which then only moves more often than it must. */
const VERSIONS = 64;
/** The log is trimmed whenever it has grown by this much. */
const TRIM_BYTES: i64 = 8192;
/** With a subquery in it, SQLite would list the rows first, and then seek each. */
const TRIM = 'DELETE FROM _cistern_log WHERE seq < ?';

const versions = memory.data(VERSIONS * 8, 8);
let latestVersion: u64 = 0;
/** A bit for each version that the open transaction will move. */
let written: u64 = 0;

/** The value that the last statement here gave. */
const answer = changetype<Value>(memory.data(VALUE_BYTES, 8));
let trimBound: Statement | null = null;
let trimmer: Statement | null = null;
let trimInterval: u64 = 0;
let trimmedAt: u64 = 0;
let untrimmedBytes: i64 = 0;

export function noteWritten(table: i32): void {
  written |= (<u64>1) << (table & (VERSIONS - 1));
}

export function noteLoggedBytes(bytes: i32): void {
  untrimmedBytes += bytes;
}

export function versionOf(table: i32): u64 {
  return load<u64>(versions + ((table & (VERSIONS - 1)) << 3));
}

/** Sets the query for the first entry that a trim keeps. Its parameter is the bytes logged since it last ran. */
export function setTrimmer(sql: usize, length: i32, interval: u64): bool {
  trimInterval = interval;
  if ((trimBound = prepareAmongPlans(sql, length)) == null) return false;
  return (trimmer = prepareAmongPlans(ascii(TRIM), TRIM.length)) != null;
}

/** Runs inside the transaction, so a failure undoes the writes too. */
export function beforeCommit(): bool {
  if (written == 0) return true;
  if (isFollowing && !updateTrees(written)) return false;
  const statement = trimmer;
  if (!statement || (untrimmedBytes < TRIM_BYTES && trueTime() - trimmedAt < trimInterval)) return true;
  const bytes = untrimmedBytes;
  // Reset first: if trimming is more than this caller may spend, the next write must not fail the same way.
  untrimmedBytes = 0;
  trimmedAt = trueTime();
  if (!runToEnd(changetype<Statement>(trimBound), max(bytes, TRIM_BYTES))) return false;
  return answer.integer <= 0 || runToEnd(statement, answer.integer);
}

/**
 * A version is the time of the commit, so that none comes twice, even after the canister is set back to a snapshot.
 * It rises where the clock stands still too: within a round, and across the upgrades of a test.
 */
export function afterCommit(): void {
  if (isFollowing) certifyCommit();
  if (written == 0) return;
  forgetLogTotal();
  latestVersion = max(latestVersion + 1, trueTime() + ((<u64>bootCount()) << 20));
  for (; written != 0; written &= written - 1)
    store<u64>(versions + ((<usize>ctz(written)) << 3), latestVersion);
}

export function afterRollback(): void {
  if (isFollowing) forgetUncommitted();
  written = 0;
}

function runToEnd(statement: Statement, parameter: i64): bool {
  if (statement.handle == 0 && !statement.compile()) return false;
  sqlite3_bind_int64(statement.handle, 1, parameter);
  let code = SQLITE_ROW;
  answer.integer = 0;
  while (code == SQLITE_ROW) {
    code = isMetered ? meteredStep(statement.handle) : sqlite3_step(statement.handle);
    if (code == SQLITE_ROW) readSqliteValue(columnOf(statement.handle, 0), answer);
  }
  const isDone = code == SQLITE_DONE || failFromSqlite();
  sqlite3_reset(statement.handle);
  return isDone;
}
