// cistern_rank, cistern_own_rank and cistern_json_contains.
import { jsonContains, unquoted } from '../json/contains';
import { sqlite3_result_double, sqlite3_result_int64 } from '../sqlite';
import { failOutOfMemory } from '../support/errors';
import { DECIMAL_TEXT_BYTES } from '../values/decimal';
import { fromStored } from '../values/from-stored';
import { Kind } from '../values/kinds';
import { Value, VALUE_BYTES } from '../values/value';
import { argument, misuse, nameSubject, raise, readArgument } from './context';

/** The usual constants of BM25. */
const SATURATION = 1.2;
const LENGTH_WEIGHT = 0.75;
/** Stands in for a column's mean length, where other rows may not be consulted. */
const USUAL_WORDS = 20.0;

const document = changetype<Value>(memory.data(VALUE_BYTES, 8));
const pattern = changetype<Value>(memory.data(VALUE_BYTES, 8));
const numberText = memory.data(DECIMAL_TEXT_BYTES);

export function rankFunction(context: usize, _count: i32, args: usize): void {
  if (readArgument(args, 0) && isMatchInfo(argument)) sqlite3_result_double(context, bm25(argument.pointer));
  else raise(context);
}

function isMatchInfo(info: Value): bool {
  if (info.kind == Kind.Blob && info.length >= 12) {
    const phrases = <f64>load<u32>(info.pointer);
    const columns = <f64>load<u32>(info.pointer, 4);
    if (columns > 0 && <f64>info.length == 4 * (3 + 2 * columns + 3 * phrases * columns)) return true;
  }
  return misuse("cistern_rank takes the result of matchinfo(table, 'pcnalx').");
}

/** Each column is scored as a document of its own. */
function bm25(info: usize): f64 {
  const columns = load<i32>(info, 4);
  const rows = <f64>load<u32>(info, 8);
  let score = 0.0;
  for (let i = 0, pairs = load<i32>(info) * columns; i < pairs; i++) {
    const counts = info + 12 + 8 * columns + 12 * i;
    const hits = <f64>load<u32>(counts);
    if (hits == 0) continue;
    const rowsWithHits = <f64>load<u32>(counts, 8);
    const usualLength = info + 12 + 4 * (i % columns);
    const relativeLength =
      <f64>load<u32>(usualLength + 4 * columns) / <f64>max<u32>(load<u32>(usualLength), 1);
    const rarity = Math.log(1 + (max(rows - rowsWithHits, 0) + 0.5) / (rowsWithHits + 0.5));
    score += rarity * saturated(hits, relativeLength);
  }
  return score;
}

/**
 * cistern_own_rank(matchinfo(table, 'pcly'), ...isColumnReadable) is BM25 with nothing taken from other rows.
 * It is NULL if some word is in no readable column. With no flags, every column is readable.
 */
export function ownRankFunction(context: usize, count: i32, args: usize): void {
  if (!readArgument(args, 0) || !isOwnMatchInfo(argument, count - 1)) return raise(context);
  const info = argument.pointer;
  const columns = load<i32>(info, 4);
  let score = 0.0;
  for (let word = 0, words = load<i32>(info); word < words; word++) {
    const scoreBefore = score;
    for (let column = 0; column < columns; column++) {
      const hits = <f64>load<u32>(info + 8 + 4 * (columns + word * columns + column));
      if (hits == 0) continue;
      if (count > 1 && !readArgument(args, column + 1)) return raise(context);
      if (count > 1 && (argument.kind != Kind.Int64 || argument.integer == 0)) continue;
      score += saturated(hits, <f64>load<u32>(info + 8 + 4 * column) / USUAL_WORDS);
    }
    if (score == scoreBefore) return;
  }
  sqlite3_result_double(context, score);
}

function isOwnMatchInfo(info: Value, flags: i32): bool {
  if (info.kind == Kind.Blob && info.length >= 8) {
    const words = <f64>load<u32>(info.pointer);
    const columns = <f64>load<u32>(info.pointer, 4);
    if ((flags == 0 || flags == columns) && <f64>info.length == 4 * (2 + columns + words * columns))
      return true;
  }
  return misuse("cistern_own_rank takes the result of matchinfo(table, 'pcly'), and a flag for each column.");
}

function saturated(hits: f64, relativeLength: f64): f64 {
  return (
    (hits * (SATURATION + 1)) / (hits + SATURATION * (1 - LENGTH_WEIGHT + LENGTH_WEIGHT * relativeLength))
  );
}

export function jsonContainsFunction(context: usize, _count: i32, args: usize): void {
  if (!readJson(args, 0, document)) return raise(context);
  // The text of a stored number lasts only until the next conversion.
  if (argument.kind == Kind.Int64 || argument.kind == Kind.Float) {
    memory.copy(numberText, document.pointer, document.length);
    document.setBytes(Kind.Json, numberText, document.length);
  }
  if (!readJson(args, 1, pattern)) return raise(context);
  if (document.kind == Kind.Null || pattern.kind == Kind.Null) return;
  sqlite3_result_int64(
    context,
    <i64>jsonContains(document.pointer, document.length, pattern.pointer, pattern.length),
  );
  if (unquoted.failed && !failOutOfMemory()) raise(context);
  unquoted.clear();
}

function readJson(args: usize, index: i32, out: Value): bool {
  return (
    readArgument(args, index) &&
    (fromStored(argument, Kind.Json, out) || nameSubject('A side of a JSON comparison '))
  );
}
