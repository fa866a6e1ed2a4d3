// Begin, commit and roll back. They nest, and they notice when SQLite has rolled back unasked.
import { SQLITE_DONE, SQLITE_ERROR, SQLITE_NOMEM } from '../sqlite';
import { clearError, fail, failedForRoom, failOutOfMemory, Failure } from '../support/errors';
import { shrinkCache } from './cache';
import { afterCommit, afterRollback, beforeCommit } from './commits';
import { connection, failFromSqlite } from './connection';
import { attempt, Control, holdReserve, insist } from './controls';
import { announceCommit } from './database-file';
import { journal } from './journal';
import { Entry } from './log';
import { forgetLogTotal } from './log-total';
import { makeRoom, recorded } from './recorder';
import { trapWithError } from './stable';
import { excuseDeferredKeys } from './foreign-keys';

enum Health {
  Sound,
  /** A statement has failed, and may have taken the transaction with it. */
  InDoubt,
  /** Nothing more runs until the outermost level has been rolled back. */
  Lost,
}

let health = Health.Sound;
/** The length of the log before the outermost begin. */
let logMark = 0;

export let depth = 0;

export function begin(): bool {
  if (connection == 0) return fail(Failure.Internal, 'The database is not open.');
  if (!holdReserve()) return noteFailure();
  const branch = recorded;
  if (!isSound()) return false;
  if ((branch && !makeRoom(branch, 1)) || !control(depth == 0 ? Control.Begin : Control.Savepoint))
    return noteFailure();
  if (branch) {
    if (depth == 0) logMark = branch.log.length;
    branch.log.push<u8>(<u8>Entry.Begin);
  }
  depth++;
  return true;
}

/** A failure leaves a nested level for the caller to roll back. The outermost is rolled back at once. */
export function commit(): bool {
  if (depth == 0) return fail(Failure.Internal, 'There is no transaction to commit.');
  const branch = recorded;
  // Each call on a branch is a transaction to SQLite. The replay is one, so deferred keys are checked at its end.
  if (branch && depth == 1 && excuseDeferredKeys()) branch.needsReplay = true;
  if (
    isSound() &&
    (!branch || branch.log.makeRoom(1)) &&
    (depth > 1 || beforeCommit()) &&
    control(depth == 1 ? Control.Commit : Control.Release)
  ) {
    if (branch) branch.log.push<u8>(<u8>Entry.Commit);
    if (--depth == 0) afterCommit();
    return true;
  }
  noteFailure();
  if (depth == 1) rollback();
  return false;
}

export function rollback(): void {
  if (depth == 0) return;
  forgetLogTotal();
  if (--depth == 0) {
    afterRollback();
    if (!rollBackEverything()) health = Health.Lost;
  } else if (health != Health.Lost) {
    const undone =
      attempt(Control.RollbackToSavepoint) == SQLITE_DONE && attempt(Control.Release) == SQLITE_DONE;
    health = undone ? Health.Sound : Health.Lost;
  }
  const branch = recorded;
  if (branch && health != Health.Lost) {
    if (branch.log.makeRoom(1)) branch.log.push<u8>(<u8>Entry.Rollback);
    else health = Health.Lost;
  }
  if (depth > 0) return;
  // A transaction that SQLite rolled back by itself changed nothing, and would not fail so in a replay: drop it from
  // the log.
  if (branch && health == Health.Lost) branch.log.rewind(logMark);
  health = Health.Sound;
}

/** Call it after a statement fails: notes that SQLite may have rolled back the open transaction. Returns false. */
export function noteFailure(): bool {
  forgetLogTotal();
  if (depth == 0 || health == Health.Lost) return false;
  health = recorded && failedForRoom() ? Health.Lost : Health.InDoubt;
  return false;
}

export function isLost(): bool {
  return health == Health.Lost;
}

/** Whether statements may run. After an unasked rollback each would be committed by itself. */
export function isSound(): bool {
  if (health == Health.Sound) return true;
  if (health == Health.InDoubt) {
    // This build cannot be asked whether a transaction is open, but BEGIN is refused inside one.
    const code = attempt(Control.Begin);
    if (code == SQLITE_NOMEM) return failOutOfMemory();
    health = code == SQLITE_ERROR ? Health.Sound : Health.Lost;
    if (health == Health.Sound) return true;
  }
  return fail(
    Failure.TransactionAborted,
    'An earlier error has rolled the whole transaction back. Start it again.',
  );
}

/** Call it at the end of a call. If no transaction is open, it finishes any rollback that SQLite has put off. */
export function settle(): void {
  if (depth > 0 || connection == 0) return;
  // After a failed write SQLite leaves its journal for the next reader, but by then an upgrade may have dropped
  // it, or another branch been entered.
  if (journal.size > 0) insist(Control.Read);
  if (journal.size > 0) giveUp();
  shrinkCache();
  announceCommit();
}

/** Rolls back the outermost transaction. False if SQLite had already rolled it back. */
function rollBackEverything(): bool {
  const code = insist(Control.Rollback);
  if (code == SQLITE_NOMEM) giveUp();
  settle();
  return code == SQLITE_DONE;
}

/** Traps when a rollback fails, so that the IC undoes the whole message. */
function giveUp(): void {
  fail(Failure.Internal, 'A transaction could not be rolled back.');
  trapWithError();
}

function control(which: Control): bool {
  clearError();
  return attempt(which) == SQLITE_DONE || failFromSqlite();
}
