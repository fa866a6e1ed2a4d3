// The one connection, and how its failures reach the error register.
import {
  sqlite3_close_v2,
  sqlite3_errmsg,
  sqlite3_exec,
  sqlite3_extended_errcode,
  sqlite3_open,
  SQLITE_IOERR_NOMEM,
  SQLITE_NOMEM,
  SQLITE_OK,
} from '../sqlite';
import { addBytesToMessage, currentFailure, failOutOfMemory, Failure, failWithCode } from '../support/errors';
import { ascii, stringLength } from '../support/text';

export const DATABASE_PATH = '/db';

/** `dbOptFlags` in the pinned build's `struct sqlite3`, and one of its bits. tests/access/leaks.test.ts fails if they move. */
const DISABLED_OPTIMISATIONS = 80;
const PROPAGATE_CONSTANTS: u32 = 0x8000;

/** 0 while closed. */
export let connection: usize = 0;

const connectionOut = memory.data(4, 4);

export function openConnection(): bool {
  const code = sqlite3_open(ascii(DATABASE_PATH), connectionOut);
  connection = load<usize>(connectionOut);
  if (code != SQLITE_OK) return failFromSqlite();
  stopPropagatingConstants();
  return true;
}

/**
 * Given `team_id = ?`, SQLite would put that value for `team_id` in all other conditions, and may test those first.
 * A policy that guards a condition would then judge the value that the caller named, and not the row.
 */
function stopPropagatingConstants(): void {
  const disabled = load<u32>(connection, DISABLED_OPTIMISATIONS);
  store<u32>(connection, disabled | PROPAGATE_CONSTANTS, DISABLED_OPTIMISATIONS);
}

export function closeConnection(): void {
  sqlite3_close_v2(connection);
  connection = 0;
}

/** Runs fixed SQL that is not worth keeping prepared. */
export function execute(sql: string): bool {
  return tryToExecute(sql) || failFromSqlite();
}

/** Like `execute`, but a failure does not fill the error register. */
export function tryToExecute(sql: string): bool {
  return sqlite3_exec(connection, ascii(sql), 0, 0, 0) == SQLITE_OK;
}

/** Reports SQLite's last error, unless a file call or a SQL function has already given its cause. Returns false. */
export function failFromSqlite(): bool {
  if (currentFailure() != Failure.None) return false;
  const code = sqlite3_extended_errcode(connection);
  if (code == SQLITE_NOMEM || code == SQLITE_IOERR_NOMEM) return failOutOfMemory();
  const message = sqlite3_errmsg(connection);
  failWithCode(code, '');
  addBytesToMessage(message, stringLength(message));
  return false;
}
