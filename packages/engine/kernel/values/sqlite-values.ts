// sql.js exports no way to read a 64-bit integer, so values are read from SQLite's own structures, which is
// also several times cheaper. `hasKnownOffsets` checks these offsets whenever a connection is opened.
import {
  sqlite3_finalize,
  sqlite3_prepare_v2,
  sqlite3_step,
  sqlite3_value_blob,
  sqlite3_value_bytes,
  sqlite3_value_text,
  SQLITE_OK,
  SQLITE_ROW,
  SQLITE_UTF8,
} from '../sqlite';
import { fail, failOutOfMemory, Failure } from '../support/errors';
import { ascii } from '../support/text';
import { Kind } from './kinds';
import { Value, VALUE_BYTES } from './value';

/** In a Vdbe. */
const RESULT_ROW = 120;

/** In a Mem. */
export const MEM_BYTES = 40;
const BYTES = 8;
const LENGTH = 12;
const FLAGS = 16;
const ENCODING = 18;

const IS_NULL = 0x01;
const IS_TEXT = 0x02;
const IS_INTEGER = 0x04;
const IS_REAL = 0x08;
const IS_REAL_AS_INTEGER = 0x20;
const IS_ZERO_FILLED = 0x400;

export function columnOf(statement: usize, column: i32): usize {
  return load<usize>(statement, RESULT_ROW) + column * MEM_BYTES;
}

/** `out` lasts for as long as the sqlite3_value does. It fails only when the heap is full. */
export function readSqliteValue(value: usize, out: Value): bool {
  const flags = load<u16>(value, FLAGS);
  if (flags & IS_NULL) return out.setEmpty(Kind.Null);
  if (flags & IS_INTEGER) return out.setInteger(Kind.Int64, load<i64>(value));
  if (flags & IS_REAL) return out.setFloat(load<f64>(value));
  if (flags & IS_REAL_AS_INTEGER) return out.setFloat(<f64>load<i64>(value));
  const kind = flags & IS_TEXT ? Kind.Text : Kind.Blob;
  if (kind == Kind.Text ? load<u8>(value, ENCODING) == SQLITE_UTF8 : !(flags & IS_ZERO_FILLED)) {
    return out.setBytes(kind, load<usize>(value, BYTES), load<i32>(value, LENGTH));
  }
  if (kind == Kind.Blob && sqlite3_value_bytes(value) == 0) return out.setEmpty(kind);
  const bytes = kind == Kind.Text ? sqlite3_value_text(value) : sqlite3_value_blob(value);
  return bytes == 0 ? failOutOfMemory() : out.setBytes(kind, bytes, sqlite3_value_bytes(value));
}

const probe = changetype<Value>(memory.data(VALUE_BYTES, 8));
const statementOut = memory.data(4, 4);

export function hasKnownOffsets(connection: usize): bool {
  const sql = ascii("SELECT 0x7123456789abcdef, 0.5, 'ab', zeroblob(3), NULL");
  if (sqlite3_prepare_v2(connection, sql, -1, statementOut, 0) != SQLITE_OK) return failOutOfMemory();
  const statement = load<usize>(statementOut);
  const isKnown =
    sqlite3_step(statement) == SQLITE_ROW &&
    holds(statement, 0, Kind.Int64, 0) &&
    probe.integer == 0x7123456789abcdef &&
    holds(statement, 1, Kind.Float, 0) &&
    probe.float == 0.5 &&
    holds(statement, 2, Kind.Text, 2) &&
    load<u16>(probe.pointer) == 0x6261 &&
    holds(statement, 3, Kind.Blob, 3) &&
    holds(statement, 4, Kind.Null, 0);
  sqlite3_finalize(statement);
  return (
    isKnown ||
    fail(Failure.Internal, 'This build of SQLite does not lay out its values as the kernel expects.')
  );
}

function holds(statement: usize, column: i32, kind: Kind, length: i32): bool {
  return readSqliteValue(columnOf(statement, column), probe) && probe.kind == kind && probe.length == length;
}
