// The one way to run a statement, so that a recording branch misses nothing:
// startRun; then for each execution bind, step and reset; then endRun, whatever failed. Runs do not nest.
import {
  sqlite3_bind_blob,
  sqlite3_bind_double,
  sqlite3_bind_int64,
  sqlite3_bind_text,
  sqlite3_changes,
  sqlite3_clear_bindings,
  sqlite3_column_count,
  sqlite3_extended_errcode,
  sqlite3_reset,
  sqlite3_step,
  SQLITE_DONE,
  SQLITE_OK,
  SQLITE_ROW,
  SQLITE_STATIC,
} from '../sqlite';
import { isMetered } from '../meter/instructions';
import { meteredStep } from '../meter/sqlite-hooks';
import { now, pinClock } from '../support/clock';
import { clearError, failedForRoom, FAILED } from '../support/errors';
import { adaptCache } from './cache';
import { connection, failFromSqlite } from './connection';
import { digestRow, digestWord, finishDigest, startDigest } from './digest';
import { Entry, RANDOM_KEY_BYTES, STEPS_BYTES } from './log';
import { logBytes, logNull, logNumber, logRun, logSteps, makeRoom, recorded } from './recorder';
import { forgetRandomKey } from './sql-random';
import { Statement } from './statement';
import { isSound, noteFailure, settle } from './transactions';
import { Branch } from './branch';
import { brokenWhileDeferring, startDeferring, stopDeferring } from './foreign-keys';

/** SQLite binds NULL for a null pointer, even with a length of 0. */
const NO_BYTES: usize = 1;

/** SQLite's handle of the running statement, for the `sqlite3_column_` functions. */
export let running: usize = 0;
/** The digest of the last execution that had one. */
export let lastDigest: u64 = 0;

/** The branch whose key the digests take, while recording or replaying. */
let digested: Branch | null = null;
let steps: u32 = 0;
let stepFailed = false;

export function digestFor(branch: Branch | null): void {
  digested = branch;
}

/** Like every function here, it fills the error register when it fails. */
export function startRun(statement: Statement): bool {
  if (!isSound()) return false;
  if (statement.handle == 0 && !statement.compile()) return false;
  clearError();
  const branch = recorded;
  if (branch) {
    const time = now();
    if (!logRun(branch, statement, time)) return noteFailure();
    pinClock(time);
  }
  forgetRandomKey();
  if (statement.defersKeys) startDeferring();
  running = statement.handle;
  return true;
}

export function bindNull(index: i32): bool {
  if (sqlite3_bind_text(running, index, 0, 0, SQLITE_STATIC) != SQLITE_OK) return failFromSqlite();
  const branch = recorded;
  return !branch || logNull(branch, index) || noteFailure();
}

export function bindInteger(index: i32, value: i64): bool {
  if (sqlite3_bind_int64(running, index, value) != SQLITE_OK) return failFromSqlite();
  const branch = recorded;
  return !branch || logNumber(branch, Entry.BindInteger, index, value) || noteFailure();
}

export function bindFloat(index: i32, value: f64): bool {
  if (sqlite3_bind_double(running, index, value) != SQLITE_OK) return failFromSqlite();
  const branch = recorded;
  return !branch || logNumber(branch, Entry.BindFloat, index, reinterpret<u64>(value)) || noteFailure();
}

/** Unless `destructor` says otherwise, the bytes must stay as they are for as long as they are bound. */
export function bindText(index: i32, text: usize, length: i32, destructor: i32 = SQLITE_STATIC): bool {
  if (sqlite3_bind_text(running, index, max(text, NO_BYTES), length, destructor) != SQLITE_OK)
    return failFromSqlite();
  const branch = recorded;
  return !branch || logBytes(branch, Entry.BindText, index, text, length) || noteFailure();
}

export function bindBlob(index: i32, bytes: usize, length: i32, destructor: i32 = SQLITE_STATIC): bool {
  if (sqlite3_bind_blob(running, index, max(bytes, NO_BYTES), length, destructor) != SQLITE_OK)
    return failFromSqlite();
  const branch = recorded;
  return !branch || logBytes(branch, Entry.BindBlob, index, bytes, length) || noteFailure();
}

/** SQLITE_ROW, SQLITE_DONE or FAILED. A failure that a SQL function has put in the register is kept. */
export function step(): i32 {
  adaptCache();
  const branch = digested;
  if (branch) return digestedStep(branch);
  const code = isMetered ? meteredStep(running) : sqlite3_step(running);
  return code == SQLITE_ROW || code == SQLITE_DONE ? code : failStep();
}

/** Ends an execution, at any row. Bindings stay. It fails only for a write that is left early and cannot commit. */
export function reset(): bool {
  const failedBefore = stepFailed;
  if (sqlite3_reset(running) != SQLITE_OK && !failedBefore) failStep();
  const succeeded = stepFailed == failedBefore;
  if (steps > 0) endDigest();
  stepFailed = false;
  return succeeded;
}

export function endRun(): bool {
  if (running == 0) return true;
  const succeeded = reset();
  sqlite3_clear_bindings(running);
  running = 0;
  stopDeferring();
  pinClock(0);
  settle();
  return succeeded;
}

function digestedStep(branch: Branch): i32 {
  if (steps == 0) {
    if (recorded && !makeRoom(branch, RANDOM_KEY_BYTES + STEPS_BYTES)) return failStep();
    startDigest(branch.digestKey0, branch.digestKey1);
  }
  steps++;
  const code = isMetered ? meteredStep(running) : sqlite3_step(running);
  if (code == SQLITE_ROW) {
    digestWord(code);
    return digestRow(running) ? code : failStep();
  }
  digestWord(code == SQLITE_DONE ? code : sqlite3_extended_errcode(connection));
  if (code != SQLITE_DONE) return failStep();
  digestWord(brokenWhileDeferring());
  // Only a statement with no result columns adds its count of changes. For a SELECT that count is an earlier
  // statement's, and with RETURNING the digest already holds each changed row.
  if (sqlite3_column_count(running) == 0) digestWord(sqlite3_changes(connection));
  return code;
}

function endDigest(): void {
  lastDigest = finishDigest();
  const branch = recorded;
  // An execution that ran out of room is not logged, since a replay would not fail at the same point.
  if (branch && !(stepFailed && failedForRoom())) logSteps(branch, steps, lastDigest);
  steps = 0;
}

function failStep(): i32 {
  failFromSqlite();
  noteFailure();
  stepFailed = true;
  return FAILED;
}
