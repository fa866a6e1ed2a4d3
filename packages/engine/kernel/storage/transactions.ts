// Begin, commit and roll back. They nest, and they notice when SQLite has rolled back unasked.
import { sqlite3_reset, sqlite3_step, SQLITE_DONE, SQLITE_ERROR, SQLITE_NOMEM } from '../sqlite';
import { clearError, fail, failedForRoom, failOutOfMemory, Failure } from '../support/errors';
import { free, malloc } from '../support/heap';
import { ascii } from '../support/text';
import { connection, failFromSqlite } from './connection';
import { Entry } from './log';
import { makeRoom, recorded } from './recorder';
import { trapWithError } from './stable';
import { createStatement, Statement } from './statement';

enum Control {
  Begin,
  Commit,
  Rollback,
  Savepoint,
  Release,
  RollbackToSavepoint,
}

enum Health {
  Sound,
  /** A statement has failed, and may have taken the transaction with it. */
  InDoubt,
  /** Nothing more runs until the outermost level has been rolled back. */
  Lost,
}

/** Held back so that a rollback can be compiled when the heap is full. */
const RESERVE_BYTES = 128 << 10;

const controls = memory.data(24, 4);
let reserve: usize = 0;
let health = Health.Sound;
/** The length of the log before the outermost begin. */
let logMark = 0;

export let depth = 0;

export function createControls(): bool {
  return (
    createControl(Control.Begin, 'BEGIN') &&
    createControl(Control.Commit, 'COMMIT') &&
    createControl(Control.Rollback, 'ROLLBACK') &&
    createControl(Control.Savepoint, 'SAVEPOINT "cistern level"') &&
    createControl(Control.Release, 'RELEASE "cistern level"') &&
    createControl(Control.RollbackToSavepoint, 'ROLLBACK TO "cistern level"')
  );
}

export function begin(): bool {
  if (connection == 0) return fail(Failure.Internal, 'The database is not open.');
  if (reserve == 0) reserve = malloc(RESERVE_BYTES);
  if (reserve == 0) return failOutOfMemory();
  const view = recorded;
  if (!isSound()) return false;
  if ((view && !makeRoom(view, 1)) || !control(depth == 0 ? Control.Begin : Control.Savepoint))
    return noteFailure();
  if (view) {
    if (depth == 0) logMark = view.log.length;
    view.log.push<u8>(<u8>Entry.Begin);
  }
  depth++;
  return true;
}

/** A failure leaves a nested level for the caller to roll back. The outermost is rolled back at once. */
export function commit(): bool {
  if (depth == 0) return fail(Failure.Internal, 'There is no transaction to commit.');
  const view = recorded;
  if (
    isSound() &&
    (!view || view.log.makeRoom(1)) &&
    control(depth == 1 ? Control.Commit : Control.Release)
  ) {
    if (view) view.log.push<u8>(<u8>Entry.Commit);
    depth--;
    return true;
  }
  noteFailure();
  if (depth == 1) rollback();
  return false;
}

export function rollback(): void {
  if (depth == 0) return;
  if (--depth == 0) {
    if (!rollBackEverything()) health = Health.Lost;
  } else if (health != Health.Lost) {
    const undone =
      attempt(Control.RollbackToSavepoint) == SQLITE_DONE && attempt(Control.Release) == SQLITE_DONE;
    health = undone ? Health.Sound : Health.Lost;
  }
  const view = recorded;
  if (view && health != Health.Lost) {
    if (view.log.makeRoom(1)) view.log.push<u8>(<u8>Entry.Rollback);
    else health = Health.Lost;
  }
  if (depth > 0) return;
  // It left no trace, and a replay would not fail as it did.
  if (view && health == Health.Lost) view.log.rewind(logMark);
  health = Health.Sound;
}

/** Follows a failure that is in the error register. Returns false. */
export function noteFailure(): bool {
  if (depth == 0 || health == Health.Lost) return false;
  health = recorded && failedForRoom() ? Health.Lost : Health.InDoubt;
  return false;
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

/** False if SQLite had already done so. */
function rollBackEverything(): bool {
  let code = attempt(Control.Rollback);
  if (code == SQLITE_NOMEM) {
    free(reserve);
    reserve = 0;
    code = attempt(Control.Rollback);
  }
  if (code == SQLITE_NOMEM) {
    failOutOfMemory();
    trapWithError();
  }
  return code == SQLITE_DONE;
}

function createControl(which: Control, sql: string): bool {
  if (load<usize>(controls + (which << 2)) != 0) return true;
  const statement = createStatement(ascii(sql), sql.length);
  store<usize>(controls + (which << 2), changetype<usize>(statement));
  return statement != null;
}

function control(which: Control): bool {
  clearError();
  return attempt(which) == SQLITE_DONE || failFromSqlite();
}

function attempt(which: Control): i32 {
  const statement = load<Statement>(controls + (which << 2));
  if (statement.handle == 0 && !statement.compile()) return SQLITE_NOMEM;
  const code = sqlite3_step(statement.handle);
  sqlite3_reset(statement.handle);
  return code;
}
