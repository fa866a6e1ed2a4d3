// SipHash-1-3 over 64-bit words. Its key is the branch's secret, so a caller cannot choose rows that collide.
import {
  sqlite3_column_blob,
  sqlite3_column_bytes,
  sqlite3_column_count,
  sqlite3_column_double,
  sqlite3_column_text,
  sqlite3_column_type,
  SQLITE_FLOAT,
  SQLITE_INTEGER,
  SQLITE_NULL,
  SQLITE_TEXT,
} from '../sqlite';
import { failOutOfMemory } from '../support/errors';

/** Below this, a double holds every integer. */
export const EXACT_INTEGERS: f64 = 9007199254740992;

let v0: u64 = 0;
let v1: u64 = 0;
let v2: u64 = 0;
let v3: u64 = 0;

export function startDigest(key0: u64, key1: u64): void {
  v0 = key0 ^ 0x736f6d6570736575;
  v1 = key1 ^ 0x646f72616e646f6d;
  v2 = key0 ^ 0x6c7967656e657261;
  v3 = key1 ^ 0x7465646279746573;
}

export function digestWord(word: u64): void {
  let a = v0;
  let b = v1;
  let c = v2;
  let d = v3 ^ word;
  a += b;
  b = rotl<u64>(b, 13) ^ a;
  c += d;
  d = rotl<u64>(d, 16) ^ c;
  a = rotl<u64>(a, 32) + d;
  c += b;
  v0 = a ^ word;
  v1 = rotl<u64>(b, 17) ^ c;
  v2 = rotl<u64>(c, 32);
  v3 = rotl<u64>(d, 21) ^ a;
}

export function finishDigest(): u64 {
  v2 ^= 0xff;
  for (let round = 0; round < 3; round++) digestWord(0);
  return v0 ^ v1 ^ v2 ^ v3;
}

/** Adds the statement's current row. False when the heap is full. */
export function digestRow(handle: usize): bool {
  const columns = sqlite3_column_count(handle);
  for (let column = 0; column < columns; column++) {
    const type = sqlite3_column_type(handle, column);
    digestWord(type);
    if (type == SQLITE_NULL) continue;
    if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
      const number = sqlite3_column_double(handle, column);
      digestWord(reinterpret<u64>(number));
      if (type == SQLITE_FLOAT || abs(number) < EXACT_INTEGERS) continue;
    }
    const isText = type == SQLITE_TEXT || type == SQLITE_INTEGER;
    const bytes = isText ? sqlite3_column_text(handle, column) : sqlite3_column_blob(handle, column);
    const length = sqlite3_column_bytes(handle, column);
    if (bytes == 0 && (isText || length > 0)) return failOutOfMemory();
    digestBytes(bytes, length);
  }
  return true;
}

export function digestBytes(bytes: usize, length: i32): void {
  digestWord(length);
  const end = bytes + length;
  for (; bytes + 8 <= end; bytes += 8) digestWord(load<u64>(bytes));
  let rest: u64 = 0;
  for (; bytes < end; bytes++) rest = (rest << 8) | load<u8>(bytes);
  digestWord(rest);
}
