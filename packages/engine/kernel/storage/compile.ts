// Has SQLite compile a statement, with its memory where later calls touch few pages for it.
import { in_replicated_execution } from '../ic0';
import { sqlite3_finalize, sqlite3LockAndPrepare, SQLITE_OK } from '../sqlite';
import { Area } from '../support/area';
import { preferArea, preferredArea } from '../support/areas';
import { numberedBlocks, startMarking, startNumbering, startPacking, stopPacking } from '../support/packing';
import { setCompiling } from '../support/fixed-blocks';
import { connection } from './connection';
import { isWord, skipToStatement } from './sql-words';

const SQLITE_PREPARE_SAVESQL = 0x80;
/** Keeps a statement out of the connection's pool of small blocks, which then stays free for running statements. */
const SQLITE_PREPARE_PERSISTENT = 0x01;
/** The first compile may also fill caches in the schema, and then differs from the next. */
const MOST_COMPILES = 3;

const results = memory.data(8, 4);

/** A query call's heap is thrown away, so where its statements lie does not matter. */
export function heapOutlivesCall(): bool {
  return in_replicated_execution() != 0;
}

/** Returns SQLite's result code. With an area, the statement is packed into it. */
export function compileSql(sql: usize, area: Area | null): i32 {
  const isKept = heapOutlivesCall();
  const preferred = preferredArea;
  if (isKept) preferArea(null);
  // Most pragmas act as they are compiled, which must happen once.
  const isPacked = isKept && area != null && !isWord(skipToStatement(sql), 'pragma');
  setCompiling(true);
  const code = isPacked ? compilePacked(sql, area as Area) : compileOnce(sql, isKept);
  setCompiling(false);
  if (isKept) preferArea(preferred);
  return code;
}

export function compiledHandle(): usize {
  return load<usize>(results);
}

/** Where the text goes on after the statement. */
export function compiledTail(): usize {
  return load<usize>(results, 4);
}

function compileOnce(sql: usize, isKept: bool): i32 {
  const flags = SQLITE_PREPARE_SAVESQL | (isKept ? SQLITE_PREPARE_PERSISTENT : 0);
  return sqlite3LockAndPrepare(connection, sql, -1, flags, 0, results, results + 4);
}

function compilePacked(sql: usize, area: Area): i32 {
  startPacking(area);
  let code = SQLITE_OK;
  for (let compiles = 1, previousBlocks: u32 = 0; ; compiles++) {
    startNumbering();
    code = compileOnce(sql, true);
    if (code != SQLITE_OK || numberedBlocks() == previousBlocks || compiles == MOST_COMPILES) break;
    previousBlocks = numberedBlocks();
    startMarking();
    sqlite3_finalize(compiledHandle());
  }
  stopPacking();
  return code;
}
