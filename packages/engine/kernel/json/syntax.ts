// JSON as RFC 8259 and JSON.parse have it. Each `skip` returns the address after what it skipped, or 0.
import { isDigit } from '../support/text';
import { hexValue } from '../values/hex';

export const QUOTE: u8 = 0x22;
export const BACKSLASH: u8 = 0x5c;
export const COMMA: u8 = 0x2c;
export const COLON: u8 = 0x3a;
export const OPEN_ARRAY: u8 = 0x5b;
export const CLOSE_ARRAY: u8 = 0x5d;
export const OPEN_OBJECT: u8 = 0x7b;
export const CLOSE_OBJECT: u8 = 0x7d;
export const MINUS: u8 = 0x2d;

/** SQLite's JSON functions refuse anything deeper. */
const DEEPEST = 1000;

export function isJson(start: usize, length: i32): bool {
  const end = start + length;
  const after = skipValue(skipSpace(start, end), end, 0);
  return after != 0 && skipSpace(after, end) == end;
}

function peek(at: usize, end: usize): u32 {
  return at < end ? load<u8>(at) : 0;
}

export function skipSpace(at: usize, end: usize): usize {
  for (; at < end; at++) {
    const character = load<u8>(at);
    if (character != 0x20 && character != 0x0a && character != 0x0d && character != 0x09) break;
  }
  return at;
}

export function skipValue(at: usize, end: usize, depth: i32): usize {
  const first = peek(at, end);
  if (first == QUOTE) return skipString(at, end);
  if (first == OPEN_ARRAY || first == OPEN_OBJECT)
    return depth < DEEPEST ? skipContainer(at, end, depth + 1) : 0;
  if (first == MINUS || isDigit(first)) return skipNumber(at, end);
  const word = first == 0x74 ? 'true' : first == 0x66 ? 'false' : 'null';
  for (let i = 0; i < word.length; i++) if (<i32>peek(at++, end) != word.charCodeAt(i)) return 0;
  return at;
}

function skipContainer(at: usize, end: usize, depth: i32): usize {
  const close: u32 = load<u8>(at) == OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY;
  at = skipSpace(at + 1, end);
  if (peek(at, end) == close) return at + 1;
  while (true) {
    if (close == CLOSE_OBJECT) {
      if (peek(at, end) != QUOTE || (at = skipString(at, end)) == 0) return 0;
      if (peek((at = skipSpace(at, end)), end) != COLON) return 0;
      at = skipSpace(at + 1, end);
    }
    if ((at = skipValue(at, end, depth)) == 0) return 0;
    const next = peek((at = skipSpace(at, end)), end);
    if (next != COMMA) return next == close ? at + 1 : 0;
    at = skipSpace(at + 1, end);
  }
}

export function skipString(at: usize, end: usize): usize {
  for (at++; at < end; at++) {
    const character = load<u8>(at);
    if (character == QUOTE) return at + 1;
    if (character < 0x20) return 0;
    if (character != BACKSLASH) continue;
    const escape = peek(++at, end);
    if (escape == 0x75) {
      for (let i = 0; i < 4; i++) if (hexValue(peek(++at, end)) < 0) return 0;
    } else if (unescaped(escape) == 0) return 0;
  }
  return 0;
}

/** What a letter after a backslash stands for, or 0. */
export function unescaped(letter: u32): u32 {
  if (letter == QUOTE || letter == BACKSLASH || letter == 0x2f) return letter;
  return letter == 0x6e
    ? 10
    : letter == 0x74
      ? 9
      : letter == 0x72
        ? 13
        : letter == 0x62
          ? 8
          : letter == 0x66
            ? 12
            : 0;
}

function skipNumber(at: usize, end: usize): usize {
  if (load<u8>(at) == MINUS) at++;
  at = peek(at, end) == 0x30 ? at + 1 : skipDigits(at, end);
  if (at != 0 && peek(at, end) == 0x2e) at = skipDigits(at + 1, end);
  if (at == 0 || (peek(at, end) | 0x20) != 0x65) return at;
  const sign = peek(++at, end);
  return skipDigits(at + <usize>(sign == MINUS || sign == 0x2b), end);
}

function skipDigits(start: usize, end: usize): usize {
  let at = start;
  while (isDigit(peek(at, end))) at++;
  return at == start ? 0 : at;
}
