// Statements for the database's own use. Values cross as JSON, which QuickJS reads and writes natively.
// Those that JSON cannot carry exactly cross apart from it, as bytes.
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY } from '../json/syntax';
import { appendNull, appendString } from '../json/write';
import {
  sqlite3_column_blob,
  sqlite3_column_bytes,
  sqlite3_column_count,
  sqlite3_column_double,
  sqlite3_column_text,
  sqlite3_column_type,
  SQLITE_BLOB,
  SQLITE_DONE,
  SQLITE_FLOAT,
  SQLITE_INTEGER,
  SQLITE_NULL,
  SQLITE_ROW,
  SQLITE_TEXT,
} from '../sqlite';
import { ByteBuffer } from '../support/buffer';
import { FAILED, failOutOfMemory } from '../support/errors';
import { parseInteger } from '../support/text';
import { EXACT_INTEGERS } from './digest';
import { bindArguments, clearArguments } from './query-arguments';
import { endRun, running, startRun, step } from './run';
import { Statement } from './statement';
import { noteFailure } from './transactions';

/** The rows as a JSON array of arrays, with null in place of each binary cell. */
export const output = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
/** For each: its row, column, type and length, as i32, then its bytes. */
export const binaryCells = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

/** Returns the number of rows. */
export function query(statement: Statement, json: usize, length: i32): i32 {
  binaryCells.clear();
  const rows = startRun(statement) && bindArguments(json, length) ? writeRows() : FAILED;
  const ended = endRun();
  clearArguments();
  if (rows != FAILED && ended) return rows;
  output.clear();
  binaryCells.clear();
  return FAILED;
}

function writeRows(): i32 {
  for (let row = 0; ; row++) {
    const code = step();
    if (code == SQLITE_DONE && row > 0) output.push<u8>(CLOSE_ARRAY);
    else if (code == SQLITE_ROW) writeRow(row);
    else return code == SQLITE_DONE ? 0 : FAILED;
    if (output.failed || binaryCells.failed) break;
    if (code == SQLITE_DONE) return row;
  }
  failOutOfMemory();
  noteFailure();
  return FAILED;
}

function writeRow(row: i32): void {
  output.push<u8>(row == 0 ? OPEN_ARRAY : COMMA);
  const columns = sqlite3_column_count(running);
  for (let column = 0; column < columns; column++) {
    output.push<u8>(column == 0 ? OPEN_ARRAY : COMMA);
    if (!writeCell(row, column)) appendNull(output);
  }
  output.push<u8>(CLOSE_ARRAY);
}

/** Writes a cell to the JSON, or to `binaryCells`. False if nothing went to the JSON, which then needs a null. */
function writeCell(row: i32, column: i32): bool {
  const type = sqlite3_column_type(running, column);
  if (type == SQLITE_NULL) return false;
  if (type == SQLITE_BLOB) {
    const bytes = sqlite3_column_blob(running, column);
    const length = sqlite3_column_bytes(running, column);
    startBinaryCell(row, column, type, length);
    if (bytes == 0 && length > 0) output.failed = true;
    else binaryCells.append(bytes, length);
    return false;
  }
  if (type != SQLITE_TEXT) {
    const number = sqlite3_column_double(running, column);
    if (type == SQLITE_FLOAT) {
      startBinaryCell(row, column, type, 8);
      binaryCells.push<f64>(number);
      return false;
    }
    if (abs(number) < EXACT_INTEGERS) {
      output.appendDecimal(<i64>number);
      return true;
    }
  }
  const text = sqlite3_column_text(running, column);
  if (text == 0) {
    output.failed = true;
  } else if (type == SQLITE_INTEGER) {
    startBinaryCell(row, column, type, 8);
    binaryCells.push<i64>(parseInteger(text));
  } else {
    appendString(output, text, sqlite3_column_bytes(running, column));
  }
  return type == SQLITE_TEXT;
}

function startBinaryCell(row: i32, column: i32, type: i32, length: i32): void {
  binaryCells.push<i32>(row);
  binaryCells.push<i32>(column);
  binaryCells.push<i32>(type);
  binaryCells.push<i32>(length);
}
