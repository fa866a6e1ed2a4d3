// A value as a cell of CSV. NULL is an empty cell, and empty text is two quotes.
import { ByteBuffer } from '../support/buffer';
import { Kind } from '../values/kinds';
import { isSpace } from '../values/rules';
import { codePointAt, sequenceLength } from '../values/utf8';
import { Value } from '../values/value';
import { QUOTE } from './syntax';
import { appendJsonValue, appendUnescaped } from './values';

const APOSTROPHE: u8 = 0x27;
const SEMICOLON = 0x3b;
/** From an ASCII sign to its full-width form. */
const FULL_WIDTH = 0xfee0;

export function appendCsvCell(out: ByteBuffer, value: Value): void {
  const kind = value.kind;
  if (kind == Kind.Null) return;
  if (kind == Kind.Text || kind == Kind.Json)
    return appendQuoted(out, value.pointer, value.pointer + value.length);
  if (kind == Kind.Boolean || kind == Kind.Float) return appendJsonValue(out, value, false);
  if (kind == Kind.Blob) out.appendAscii('\\x');
  appendUnescaped(out, value);
}

/** Guards against formulas as `cistern export` does: transfer/src/values/formulas.ts says how, and why. */
function appendQuoted(out: ByteBuffer, start: usize, end: usize): void {
  out.push<u8>(QUOTE);
  for (let at = start; at < end; at++) {
    if ((at == start || load<u8>(at - 1) == SEMICOLON) && startsFormula(at, end)) out.push<u8>(APOSTROPHE);
    const byte = load<u8>(at);
    if (byte == QUOTE) out.push<u8>(QUOTE);
    out.push<u8>(byte);
  }
  out.push<u8>(QUOTE);
}

function startsFormula(at: usize, end: usize): bool {
  while (at < end && load<u8>(at) == APOSTROPHE) at++;
  if (at == end) return false;
  const first = load<u8>(at);
  if (first == 0x09 || first == 0x0a || first == 0x0d) return true;
  for (; at < end; at += sequenceLength(load<u8>(at))) {
    const point = codePointAt(at);
    if (point != QUOTE && !isSpace(point)) return isSign(point) || isSign(point - FULL_WIDTH);
  }
  return false;
}

/** `=`, `+`, `-` or `@`. */
function isSign(point: u32): bool {
  return point == 0x3d || point == 0x2b || point == 0x2d || point == 0x40;
}
