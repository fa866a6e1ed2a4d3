import { ByteBuffer } from '../support/buffer';
import { DECIMAL_TEXT_BYTES } from '../values/decimal';
import { FLOAT_TEXT_BYTES, putFloat } from '../values/floats';
import { putHex } from '../values/hex';
import { decimal, integerToDecimal } from '../values/numbers';
import { Value } from '../values/value';
import { BACKSLASH, MINUS, QUOTE } from './syntax';

export function appendString(out: ByteBuffer, text: usize, length: i32): void {
  const end = text + length;
  out.push<u8>(QUOTE);
  for (let at = text; at < end; at++) {
    const character = <u32>load<u8>(at);
    if (character >= 0x20 && character != QUOTE && character != BACKSLASH) continue;
    out.append(text, <i32>(at - text));
    text = at + 1;
    const escape = out.extend(character < 0x20 ? 6 : 2);
    if (escape == 0) return;
    store<u8>(escape, BACKSLASH);
    store<u8>(escape, character < 0x20 ? 0x75 : character, 1);
    if (character >= 0x20) continue;
    store<u16>(escape, 0x3030, 2);
    putHex(escape + 4, at, 1);
  }
  out.append(text, <i32>(end - text));
  out.push<u8>(QUOTE);
}

/** JSON has no infinity, but JavaScript and SQLite both read one from a number that is too large. */
export function appendFloat(out: ByteBuffer, float: f64): void {
  if (isNaN(float)) return out.appendAscii('"NaN"');
  if (reinterpret<i64>(float) < 0) out.push<u8>(MINUS);
  if (!isFinite(float)) out.appendAscii('9e999');
  else if (out.reserve(FLOAT_TEXT_BYTES)) out.length += putFloat(out.data + out.length, abs(float));
}

/** A number, or beyond 2^53 its digits as a string. */
export function appendInteger(out: ByteBuffer, value: Value): void {
  if (value.length == 0 && <u64>abs(value.integer) <= <u64>f64.MAX_SAFE_INTEGER)
    return out.appendDecimal(value.integer);
  integerToDecimal(value);
  out.push<u8>(QUOTE);
  if (out.reserve(DECIMAL_TEXT_BYTES)) out.length += decimal.put(out.data + out.length);
  out.push<u8>(QUOTE);
}

export function appendNull(out: ByteBuffer): void {
  out.push<u32>(0x6c6c756e);
}

export function appendBoolean(out: ByteBuffer, isTrue: bool): void {
  out.appendAscii(isTrue ? 'true' : 'false');
}
