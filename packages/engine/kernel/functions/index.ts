import { RAISED } from '../../src/shared/failures';
import {
  sqlite3_create_function_v2,
  SQLITE_DETERMINISTIC,
  SQLITE_INNOCUOUS,
  SQLITE_OK,
  SQLITE_UTF8,
} from '../sqlite';
import { addBytesToMessage, addToMessage, failOutOfMemory } from '../support/errors';
import { ascii } from '../support/text';
import { blame } from '../values/faults';
import { Kind } from '../values/kinds';
import { hasKnownOffsets } from '../values/sqlite-values';
import { addFunction, averageFinal, subtractFunction, sumFinal, totalStep } from './arithmetic';
import { foldCaseFunction } from './case';
import { logsFunction, logTotalFunction, timeFunction, versionFunction } from './change-log';
import { argument, misuse, raise, readArgument, setResult } from './context';
import { convertFunction, fitsFunction } from './convert';
import { bucketFunction, hashFunction } from './hashes';
import {
  cellFunction,
  imageFunction,
  makeRoomForPacking,
  packFunction,
  rowFunction,
  rowsFinal,
  rowsStep,
  unpackFunction,
} from './packed-values';
import { jsonContainsFunction, ownRankFunction, rankFunction } from './search';
import { giveKeyBack } from '../statements/bind';
import { periodFunction } from './period';
import { printfFunction } from './printf';
import { highlightFunction, termsFunction, wordsFunction } from './words';

const ANY_NUMBER = -1;
const PURE = SQLITE_UTF8 | SQLITE_DETERMINISTIC;

/** For every connection, before it runs anything. False fills the error register. */
export function registerValueFunctions(connection: usize): bool {
  makeRoomForPacking();
  return (
    hasKnownOffsets(connection) &&
    define(connection, 'cistern_row', ANY_NUMBER, PURE, rowFunction.index) &&
    define(connection, 'cistern_rows', 1, PURE, rowsStep.index, rowsFinal.index) &&
    define(connection, 'cistern_pack', ANY_NUMBER, PURE, packFunction.index) &&
    define(connection, 'cistern_unpack', 2, PURE, unpackFunction.index) &&
    define(connection, 'cistern_unpack', 3, PURE, unpackFunction.index) &&
    define(connection, 'cistern_add', 3, PURE, addFunction.index) &&
    define(connection, 'cistern_subtract', 3, PURE, subtractFunction.index) &&
    define(connection, 'cistern_sum', 2, PURE, totalStep.index, sumFinal.index) &&
    define(connection, 'cistern_avg', 2, PURE, totalStep.index, averageFinal.index) &&
    define(connection, 'cistern_convert', 3, PURE, convertFunction.index) &&
    define(connection, 'cistern_words', 1, PURE, wordsFunction.index) &&
    define(connection, 'printf', 2, PURE | SQLITE_INNOCUOUS, printfFunction.index) &&
    define(connection, 'cistern_highlight', 2, PURE, highlightFunction.index) &&
    define(connection, 'cistern_terms', 2, PURE, termsFunction.index) &&
    define(connection, 'cistern_rank', 1, PURE, rankFunction.index) &&
    define(connection, 'cistern_own_rank', ANY_NUMBER, PURE, ownRankFunction.index) &&
    define(connection, 'cistern_fits', 2, PURE, fitsFunction.index) &&
    define(connection, 'cistern_json_contains', 2, PURE, jsonContainsFunction.index) &&
    define(connection, 'cistern_fold_case', ANY_NUMBER, PURE, foldCaseFunction.index) &&
    define(connection, 'cistern_period', 4, PURE, periodFunction.index) &&
    define(connection, 'cistern_cell', 2, PURE, cellFunction.index) &&
    define(connection, 'cistern_hash', 1, PURE, hashFunction.index) &&
    define(connection, 'cistern_bucket', ANY_NUMBER, SQLITE_UTF8, bucketFunction.index) &&
    define(connection, 'cistern_image', ANY_NUMBER, SQLITE_UTF8, imageFunction.index) &&
    define(connection, 'cistern_log_total', ANY_NUMBER, SQLITE_UTF8, logTotalFunction.index) &&
    define(connection, 'cistern_logs', 1, SQLITE_UTF8, logsFunction.index) &&
    define(connection, 'cistern_version', ANY_NUMBER, SQLITE_UTF8, versionFunction.index) &&
    define(connection, 'cistern_time', 0, SQLITE_UTF8, timeFunction.index) &&
    // Not pure, or SQLite might call them ahead of the conditions that guard them.
    define(connection, 'cistern_existing_key', 1, SQLITE_UTF8, existingKeyFunction.index) &&
    define(connection, 'cistern_fail', ANY_NUMBER, SQLITE_UTF8, failFunction.index)
  );
}

/** With `final`, `call` is an aggregate's step. */
function define(connection: usize, name: string, arity: i32, flags: i32, call: u32, final: u32 = 0): bool {
  const code = sqlite3_create_function_v2(
    connection,
    ascii(name),
    arity,
    flags,
    0,
    final ? 0 : call,
    final ? call : 0,
    final,
    0,
  );
  return code == SQLITE_OK || failOutOfMemory();
}

/** cistern_existing_key(key) gives the key back. An upsert calls it for a row that needs no new one. */
function existingKeyFunction(context: usize, _count: i32, args: usize): void {
  if (!readArgument(args, 0)) return raise(context);
  giveKeyBack();
  setResult(context, argument);
}

/** cistern_fail(code, message, table, column). */
function failFunction(context: usize, count: i32, args: usize): void {
  misuse('');
  for (let i = 0; i < min(count, 4); i++) {
    if (!readArgument(args, i)) return raise(context);
    if (i > 0) addToMessage('\x1f');
    if (argument.kind == Kind.Text) addBytesToMessage(argument.pointer, argument.length);
  }
  blame(RAISED, 0);
  raise(context);
}
