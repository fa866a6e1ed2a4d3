import { isMetered } from '../meter/instructions';
import { startWatching, stopWatching } from '../meter/sqlite-hooks';
import { sqlite3_finalize, SQLITE_OK } from '../sqlite';
import { areaForPlan, areaOf, preferArea } from '../support/areas';
import { clearError, fail, failOutOfMemory, Failure } from '../support/errors';
import { free, malloc } from '../support/heap';
import { compiledHandle, compiledTail, compileSql } from './compile';
import { connection, failFromSqlite } from './connection';
import { beginsOrCommits, isWord, skipExplain, skipToStatement } from './sql-words';
import { startDeferring, stopDeferring } from './foreign-keys';

let newest: Statement | null = null;

/** A prepared statement that outlives the connection, and lives for as long as its owner or a log refers to it. */
@unmanaged
export class Statement {
  /** SQLite's own; 0 while it waits to be prepared again. */
  handle: usize;
  /** The entries of logs that name it. */
  references: u32;
  isOwned: bool;
  /** Its foreign keys are checked after a whole run, and not after each execution. */
  defersKeys: bool;
  /** The branch that ran it last. */
  lastBranch: i32;
  sqlLength: i32;
  older: Statement | null;
  newer: Statement | null;

  /** The text follows this record, with a NUL after it. */
  get sql(): usize {
    return changetype<usize>(this) + offsetof<Statement>();
  }

  compile(): bool {
    if (connection == 0) return fail(Failure.Internal, 'The database is not open.');
    clearError();
    if (isMetered && !startWatching()) return false;
    const code = this.tryToCompile();
    if (isMetered) stopWatching();
    if (code != SQLITE_OK) return failFromSqlite();
    if (this.handle != 0 && skipToStatement(compiledTail()) == this.sql + this.sqlLength) return true;
    this.finalize();
    return fail(Failure.InvalidQuery, 'The SQL must be exactly one statement.');
  }

  /** Returns SQLite's result code, and leaves the error register alone. */
  tryToCompile(): i32 {
    if (this.defersKeys) startDeferring();
    const code = compileSql(this.sql, areaOf(changetype<usize>(this)));
    if (this.defersKeys) stopDeferring();
    this.handle = compiledHandle();
    return code;
  }

  finalize(): void {
    sqlite3_finalize(this.handle);
    this.handle = 0;
  }

  /**
   * Called when its owner is done with it. If logs still name it, its SQL is kept, and a replay compiles that again.
   */
  release(): void {
    this.isOwned = false;
    this.finalize();
    if (this.references == 0) this.destroy();
  }

  dropReference(): void {
    if (--this.references == 0 && !this.isOwned) this.destroy();
  }

  private destroy(): void {
    this.finalize();
    const older = this.older;
    const newer = this.newer;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    else newest = older;
    free(changetype<usize>(this));
  }
}

/** Prepares exactly one statement, for the caller to `release`. Null fills the error register. */
export function prepareStatement(sql: usize, length: i32, defersKeys: bool = false): Statement | null {
  const statement = createStatement(sql, length);
  if (statement) statement.defersKeys = defersKeys;
  if (!statement || (isAllowed(skipToStatement(statement.sql)) && statement.compile())) return statement;
  statement.release();
  return null;
}

/** For a statement of the kernel's own that many calls run. */
export function prepareAmongPlans(sql: usize, length: i32): Statement | null {
  const preferred = preferArea(areaForPlan());
  const statement = prepareStatement(sql, length);
  preferArea(preferred);
  return statement;
}

/** A statement of any kind, not yet compiled. */
export function createStatement(sql: usize, length: i32): Statement | null {
  const pointer = malloc(offsetof<Statement>() + length + 1);
  if (pointer == 0) {
    failOutOfMemory();
    return null;
  }
  const statement = changetype<Statement>(pointer);
  statement.handle = 0;
  statement.references = 0;
  statement.isOwned = true;
  statement.defersKeys = false;
  statement.lastBranch = 0;
  statement.sqlLength = length;
  memory.copy(statement.sql, sql, length);
  store<u8>(statement.sql + length, 0);
  const older = newest;
  statement.older = older;
  statement.newer = null;
  if (older) older.newer = statement;
  newest = statement;
  return statement;
}

export function finalizeStatements(): void {
  let statement = newest;
  while (statement) {
    statement.finalize();
    statement = statement.older;
  }
}

/**
 * Compiles every statement again, when a change of schema or settings has outdated them. SQLite would do that on first
 * use, but a query call keeps no state, so every query would pay for it.
 * A statement that no longer compiles says so when it is run.
 */
export function refreshStatements(): void {
  let statement = newest;
  while (statement) {
    statement.finalize();
    // Most pragmas act as they are compiled.
    if (statement.isOwned && !isWord(skipToStatement(statement.sql), 'pragma')) statement.tryToCompile();
    statement = statement.older;
  }
}

function refuseAttach(): bool {
  return fail(Failure.InvalidQuery, 'ATTACH is not available: there is one database.');
}

function isAllowed(at: usize): bool {
  if (isWord(at, 'attach')) return refuseAttach();
  if (beginsOrCommits(at) || isWord(at, 'rollback') || isWord(at, 'savepoint') || isWord(at, 'release')) {
    return fail(Failure.InvalidQuery, 'A transaction cannot be begun or ended in SQL.');
  }
  const explained = skipExplain(at);
  if (explained == at || !isWord(explained, 'pragma')) return true;
  return fail(Failure.InvalidQuery, 'A PRAGMA cannot be explained.');
}
