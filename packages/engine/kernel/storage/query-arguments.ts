// Binds the values of `query`: what JSON.stringify makes of an array of strings, integers, null, and `true` for
// each value that was pushed beforehand.
import { BACKSLASH, COMMA, QUOTE, unescaped } from '../json/syntax';
import { SQLITE_FLOAT, SQLITE_INTEGER } from '../sqlite';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { parseInteger } from '../support/text';
import { hexValue } from '../values/hex';
import { bindBlob, bindFloat, bindInteger, bindNull, bindText } from './run';

const REPLACEMENT_CHARACTER: u32 = 0xbdbfef;

/** For each: its type and its length, as i32, then its bytes. */
const pushed = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const strings = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

export function pushNumber(type: i32, bits: u64): void {
  pushed.push<i32>(type);
  pushed.push<i32>(8);
  pushed.push<u64>(bits);
}

export function pushBytes(type: i32, bytes: usize, length: i32): void {
  pushed.push<i32>(type);
  pushed.push<i32>(length);
  pushed.append(bytes, length);
}

export function clearArguments(): void {
  pushed.clear();
  strings.clear();
}

export function bindArguments(json: usize, length: i32): bool {
  if (length == 0) return true;
  // No string grows as it is unescaped, so those that are bound never move.
  if (pushed.failed || !strings.reserve(length)) return failOutOfMemory();
  const end = json + length - 1;
  let next = pushed.data;
  let bound = true;
  for (let at = json + 1, index = 1; bound && at < end; at++, index++) {
    const first = load<u8>(at);
    if (first == QUOTE) {
      const start = strings.length;
      at = unescape(at + 1);
      bound = bindText(index, strings.data + start, strings.length - start);
    } else if (first == 0x74) {
      bound = bindPushed(index, next);
      next += 8 + load<i32>(next, 4);
    } else {
      bound = first == 0x6e ? bindNull(index) : bindInteger(index, parseInteger(at));
    }
    while (at < end && load<u8>(at) != COMMA) at++;
  }
  return bound;
}

function bindPushed(index: i32, value: usize): bool {
  const type = load<i32>(value);
  if (type == SQLITE_INTEGER) return bindInteger(index, load<i64>(value, 8));
  if (type == SQLITE_FLOAT) return bindFloat(index, load<f64>(value, 8));
  return bindBlob(index, value + 8, load<i32>(value, 4));
}

/** Adds a string to `strings`, and returns the address of its closing quote. */
function unescape(at: usize): usize {
  let target = strings.data + strings.length;
  for (let byte = <u32>load<u8>(at); byte != QUOTE; byte = load<u8>(++at)) {
    if (byte == BACKSLASH) {
      byte = load<u8>(++at);
      if (byte != 0x75) {
        byte = unescaped(byte);
      } else {
        // Only control characters and lone surrogates are written as \uXXXX.
        at += 4;
        if (load<u8>(at - 3) != 0x30) {
          store<u32>(target, REPLACEMENT_CHARACTER);
          target += 3;
          continue;
        }
        byte = (hexValue(load<u8>(at - 1)) << 4) | hexValue(load<u8>(at));
      }
    }
    store<u8>(target++, byte);
  }
  strings.length = <i32>(target - strings.data);
  return at;
}
