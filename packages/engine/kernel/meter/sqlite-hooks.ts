// Where SQLite is stopped when a metered call runs out of instructions. Its progress handler is heard only between
// the turns of a statement's loops, so the linker also sends here the calls that can run long within one turn
// (link/meter-hooks.ts).
import {
  BYTES_PER_ATTEMPT,
  matchPartByPart,
  patternCompare,
  SQLITE_NOWILDCARDMATCH,
} from '../functions/deep-patterns';
import { compare_bytes } from '../memory-routines';
import { sqlite3_result_error, sqlite3_step } from '../sqlite';
import { connection } from '../storage/connection';
import { errorMessage, errorMessageLength } from '../support/errors';
import { UNLIMITED } from './budgets';
import {
  exchangeOwnLimit,
  hasInstructions,
  instructionsUsed,
  isExhausted,
  isMetered,
  mayGoOn,
} from './instructions';
import { exchangeByteAllowance } from './written-bytes';

@external('sqlite', 'fts3SegmentMerge')
declare function fts3SegmentMerge(table: usize, language: i32, index: i32, level: i32): i32;

const SQLITE_INTERRUPT = 9;

/** sql.js does not export sqlite3_progress_handler, which sets these two fields of the connection. */
const PROGRESS_HANDLER = 380;
const PROGRESS_PERIOD = 388;
/** In operations of SQLite's virtual machine. One can read a value of megabytes. */
const OPERATIONS_PER_CHECK = 32;

/** How deep SQLite's matching of patterns may recurse, and how deep it is. */
const DEEPEST_MATCH = 100;
let matchDepth = 0;
/** A merge spends more than this on each byte that it writes. */
const LEAST_INSTRUCTIONS_PER_BYTE: u64 = 16;

/** `sqlite3_step` for a metered call. */
export function meteredStep(statement: usize): i32 {
  if (!startWatching()) return SQLITE_INTERRUPT;
  const code = sqlite3_step(statement);
  return stopWatching() ? code : SQLITE_INTERRUPT;
}

/**
 * Sets the progress handler for one call of SQLite, so that no commit or rollback meets it. Like `stopWatching`, it
 * says whether the call has instructions left.
 */
export function startWatching(): bool {
  if (!hasInstructions()) return false;
  store<u32>(connection, mustStop.index, PROGRESS_HANDLER);
  store<u32>(connection, OPERATIONS_PER_CHECK, PROGRESS_PERIOD);
  return true;
}

export function stopWatching(): bool {
  store<u32>(connection, 0, PROGRESS_HANDLER);
  return !isExhausted || hasInstructions();
}

function mustStop(_argument: usize): i32 {
  return i32(!hasInstructions());
}

/** A filter can call hundreds of SQL functions on one row. */
export function metered_function_call(context: usize, count: i32, args: usize, callee: u32): void {
  if (!isMetered || hasInstructions()) call_indirect(callee, context, count, args);
  else sqlite3_result_error(context, errorMessage(), errorMessageLength());
}

/** instr() can compare the whole needle at every byte of the haystack. A match ends its search. */
export function metered_compare(left: usize, right: usize, size: usize): i32 {
  return mayGoOn(<u32>size + BYTES_PER_ATTEMPT) ? compare_bytes(left, right, size) : 0;
}

/** So can GLOB and LIKE, with what follows a wildcard. */
export function metered_match(pattern: usize, text: usize, syntax: usize, escape: u32): i32 {
  if (!mayGoOn(BYTES_PER_ATTEMPT)) return SQLITE_NOWILDCARDMATCH;
  if (matchDepth == DEEPEST_MATCH) return matchPartByPart(pattern, text, syntax, escape);
  matchDepth++;
  const result = patternCompare(pattern, text, syntax, escape);
  matchDepth--;
  return result;
}

/**
 * Now and then a write makes a full-text index merge its parts, which can be large. Held to one call's own limits,
 * that write and every one after it would fail. So only the shared budget stops a merge.
 */
export function metered_merge(table: usize, language: i32, index: i32, level: i32): i32 {
  if (!isMetered) return fts3SegmentMerge(table, language, index, level);
  const start = instructionsUsed();
  const instructions = exchangeOwnLimit(UNLIMITED);
  const bytes = exchangeByteAllowance(UNLIMITED);
  const code = fts3SegmentMerge(table, language, index, level);
  const used = instructionsUsed() - start;
  exchangeOwnLimit(plus(instructions, used));
  // Some of its pages are still in SQLite's cache, and are written later.
  exchangeByteAllowance(plus(bytes, used / LEAST_INSTRUCTIONS_PER_BYTE));
  return code;
}

function plus(limit: u64, extra: u64): u64 {
  return limit > UNLIMITED - extra ? UNLIMITED : limit + extra;
}
