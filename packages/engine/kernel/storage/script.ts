// Runs a script of many statements, all of it or none.
import {
  sqlite3_finalize,
  sqlite3_prepare_v2,
  sqlite3_step,
  SQLITE_DONE,
  SQLITE_ERROR,
  SQLITE_OK,
  SQLITE_ROW,
} from '../sqlite';
import { commonArea, preferArea } from '../support/areas';
import { clearError, fail, Failure, failWithCode, setErrorDetail } from '../support/errors';
import { growCache } from './cache';
import { connection, execute, failFromSqlite, tryToExecute } from './connection';
import { recorded } from './recorder';
import { forgetRandomKey } from './sql-random';
import {
  beginsOrCommits,
  endOfWord,
  isWord,
  nextWord,
  skipExplain,
  skipSpace,
  skipToStatement,
} from './sql-words';
import { begin, commit, depth, noteFailure, rollback } from './transactions';

const results = memory.data(8, 4);

/** Whether the script has turned on writable_schema, and so may have changed the schema behind SQLite's back. */
let wroteSchema = false;

/** The text ends with a NUL, and is changed in place. A failure's detail is its statement's line. */
export function runScript(text: usize, length: i32): bool {
  if (recorded) return fail(Failure.Internal, 'A script cannot be recorded.');
  const outerDepth = depth;
  if (!begin()) return false;
  wroteSchema = false;
  growCache();
  const succeeded = runStatements(text, text + length) && (!wroteSchema || reloadSchema()) && commit();
  if (!succeeded && depth > outerDepth) {
    noteFailure();
    rollback();
  }
  if (wroteSchema) tryToExecute('PRAGMA writable_schema = RESET');
  return succeeded;
}

function runStatements(text: usize, end: usize): bool {
  for (let at = skipToStatement(text); at < end; at = skipToStatement(load<usize>(results, 4))) {
    if (runStatement(at)) continue;
    setErrorDetail(lineAt(text, at));
    return false;
  }
  return true;
}

function runStatement(at: usize): bool {
  clearError();
  if (load<u8>(at) == 0) return refuse('the script has a NUL character; save it as UTF-8');
  if (isWord(at, 'attach')) return refuse('ATTACH is not available: there is one database');
  if (isWord(at, 'rollback') && !rollsBackToSavepoint(at))
    return refuse('the script ends its work with ROLLBACK');
  const command = skipExplain(at);
  const switchesSchemaWrites = isWord(command, 'pragma') && screenPragma(nextWord(command));
  if (switchesSchemaWrites && wroteSchema && !reloadSchema()) return false;
  if (switchesSchemaWrites) wroteSchema = true;
  if (isWord(at, 'create') && isWord(nextWord(at), 'temp')) openTemporaryDatabase();
  // What is passed over is still compiled: that finds its end, and a missing semicolon.
  if (sqlite3_prepare_v2(connection, at, -1, results, results + 4) != SQLITE_OK) return failFromSqlite();
  const handle = load<usize>(results);
  let code = handle == 0 || beginsOrCommits(at) || isWord(at, 'vacuum') ? SQLITE_DONE : SQLITE_ROW;
  forgetRandomKey();
  while (code == SQLITE_ROW) code = sqlite3_step(handle);
  if (code != SQLITE_DONE) failFromSqlite();
  sqlite3_finalize(handle);
  return code == SQLITE_DONE;
}

/** SQLite would open it anyway. From then on every statement's end looks at it, so it belongs in the common area. */
function openTemporaryDatabase(): void {
  const preferred = preferArea(commonArea);
  tryToExecute('PRAGMA temp.user_version');
  preferArea(preferred);
}

function rollsBackToSavepoint(at: usize): bool {
  const second = nextWord(at);
  return isWord(isWord(second, 'transaction') ? nextWord(second) : second, 'to');
}

/**
 * Most pragmas act as they are compiled, so one that is not on the list gets a name that SQLite ignores.
 * Returns whether it is writable_schema.
 */
function screenPragma(at: usize): bool {
  let name = skipQuote(at);
  const next = skipSpace(endOfWord(name) + (name - at));
  if (load<u8>(endOfWord(name)) != 0 && load<u8>(next) == 0x2e) name = skipQuote(skipSpace(next + 1));
  if (isWord(name, 'writable_schema')) return true;
  const allowed =
    isWord(name, 'user_version') ||
    isWord(name, 'application_id') ||
    isWord(name, 'defer_foreign_keys') ||
    isWord(name, 'legacy_alter_table') ||
    isWord(name, 'optimize');
  if (!allowed) memory.fill(name, 0x78, endOfWord(name) - name);
  return false;
}

function skipQuote(at: usize): usize {
  const byte = load<u8>(at);
  return byte == 0x22 || byte == 0x27 || byte == 0x5b || byte == 0x60 ? at + 1 : at;
}

/** Fails if the script has left the schema malformed. */
function reloadSchema(): bool {
  // A savepoint makes full-text indexes write the words that they hold in memory. After a reset they would write
  // them only at the commit, on top of every later change.
  return execute(
    'SAVEPOINT s; RELEASE s; PRAGMA writable_schema = RESET; SELECT 1 FROM sqlite_schema LIMIT 1',
  );
}

function refuse(reason: string): bool {
  return failWithCode(SQLITE_ERROR, reason);
}

function lineAt(text: usize, position: usize): i32 {
  let line = 1;
  for (let at = text; at < position; at++) if (load<u8>(at) == 0x0a) line++;
  return line;
}
