// SQL's random() and randomblob(). Each run draws from a key of its own, which a log can give back to a replay.
import {
  sqlite3_create_function_v2,
  sqlite3_result_blob,
  sqlite3_result_error,
  sqlite3_result_int64,
  sqlite3_value_double,
  SQLITE_INNOCUOUS,
  SQLITE_OK,
  SQLITE_TRANSIENT,
  SQLITE_UTF8,
} from '../sqlite';
import { now } from '../support/clock';
import { failOutOfMemory } from '../support/errors';
import { free, malloc } from '../support/heap';
import { Generator, GENERATOR_BYTES, KEY_BYTES, mixNumber, randomBytes } from '../support/random';
import { ascii } from '../support/text';
import { connection } from './connection';
import { Entry } from './log';
import { recorded } from './recorder';

const LARGEST_BLOB: f64 = 1_000_000_000;

const stream = changetype<Generator>(memory.data(GENERATOR_BYTES, 16));
const drawn = memory.data(KEY_BYTES, 8);
let keyed = false;

export function registerRandomFunctions(): bool {
  return define('random', 0, random.index) && define('randomblob', 1, randomBlob.index);
}

export function forgetRandomKey(): void {
  keyed = false;
}

export function useRandomKey(key: usize): void {
  stream.restart(key);
  keyed = true;
}

function define(name: string, arity: i32, scalar: u32): bool {
  const flags = SQLITE_UTF8 | SQLITE_INNOCUOUS;
  return sqlite3_create_function_v2(connection, ascii(name), arity, flags, 0, scalar, 0, 0, 0) == SQLITE_OK;
}

function draw(target: usize, length: i32): void {
  if (!keyed) {
    // Query calls all start from one state, and only the time tells them apart.
    mixNumber(now());
    randomBytes(drawn, KEY_BYTES);
    useRandomKey(drawn);
    const branch = recorded;
    if (branch) {
      branch.log.push<u8>(<u8>Entry.RandomKey);
      branch.log.append(drawn, KEY_BYTES);
    }
  }
  stream.fill(target, length);
}

function random(context: usize, _count: i32, _values: usize): void {
  draw(drawn, 8);
  // abs() of the lowest integer is an error.
  sqlite3_result_int64(context, max(load<i64>(drawn), -i64.MAX_VALUE));
}

function randomBlob(context: usize, _count: i32, values: usize): void {
  const length = <i32>min(max(sqlite3_value_double(load<usize>(values)), 1), LARGEST_BLOB);
  const bytes = malloc(length);
  if (bytes == 0) {
    failOutOfMemory();
    sqlite3_result_error(context, ascii('out of memory'), -1);
    return;
  }
  draw(bytes, length);
  sqlite3_result_blob(context, bytes, length, SQLITE_TRANSIENT);
  free(bytes);
}
