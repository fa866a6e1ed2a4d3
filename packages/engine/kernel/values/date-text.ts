import { isDigit } from '../support/text';
import { civil, NO_INSTANT, toCivil, toInstant } from './calendar';

export const DATE_TEXT_BYTES = 10;

const USUAL_START_BYTES = 16;
const HYPHEN = 0x2d;
const PLUS = 0x2b;
const COLON = 0x3a;
const POINT = 0x2e;
const COMMA = 0x2c;
const SPACE = 0x20;
const T = 0x54;
const Z = 0x5a;
const LOWER_CASE = 0x20;
/** Too large for any field, so it needs no check of its own. */
const NOT_DIGITS = 100_000;

let next: usize = 0;
let end: usize = 0;

/** Any ISO 8601 calendar date, with or without a time and an offset; NO_INSTANT for anything else. */
export function parseInstant(text: usize, length: i32): i64 {
  next = text;
  end = text + length;
  if (length >= USUAL_START_BYTES && takeUsualStart()) return takeAfterMinute();
  civil.year = takePair() * 100 + takePair();
  const hasHyphens = skip(HYPHEN);
  civil.month = takePair();
  if (civil.year > 9999 || skip(HYPHEN) != hasHyphens) return NO_INSTANT;
  civil.day = takePair();
  civil.hour = civil.minute = civil.second = civil.microsecond = 0;
  if (next == end) return toInstant(0);
  if (!skip(SPACE) && !skip(T) && !skip(T | LOWER_CASE)) return NO_INSTANT;
  civil.hour = takePair();
  if (hasAnotherPair()) civil.minute = takePair();
  return takeAfterMinute();
}

/** Reads '2026-01-31 12:00' at once, as nearly every stored time starts so. */
function takeUsualStart(): bool {
  // The bytes of '0000-00-00 00:00'.
  const zeros = i64x2(0x2d30302d30303030, 0x30303a3030203030);
  const digits = i8x16.sub(v128.load(next), zeros);
  if (v128.any_true(i8x16.gt_u(digits, i8x16(9, 9, 9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9)))) return false;
  // Each pair gets a lane of two bytes. Byte 4 is zero.
  const tens = i8x16.swizzle(digits, i8x16(0, 4, 2, 4, 5, 4, 8, 4, 11, 4, 14, 4, 4, 4, 4, 4));
  const ones = i8x16.swizzle(digits, i8x16(1, 4, 3, 4, 6, 4, 9, 4, 12, 4, 15, 4, 4, 4, 4, 4));
  const pairs = i16x8.add(i16x8.mul(tens, i16x8.splat(10)), ones);
  civil.year = <u32>i16x8.extract_lane_u(pairs, 0) * 100 + <u32>i16x8.extract_lane_u(pairs, 1);
  civil.month = i16x8.extract_lane_u(pairs, 2);
  civil.day = i16x8.extract_lane_u(pairs, 3);
  civil.hour = i16x8.extract_lane_u(pairs, 4);
  civil.minute = i16x8.extract_lane_u(pairs, 5);
  civil.second = civil.microsecond = 0;
  next += USUAL_START_BYTES;
  return true;
}

function takeAfterMinute(): i64 {
  if (hasAnotherPair()) {
    civil.second = takePair();
    if (next != end && (skip(POINT) || skip(COMMA))) civil.microsecond = takeFraction();
  }
  const offset = next == end ? 0 : takeOffset();
  return next == end ? toInstant(offset) : NO_INSTANT;
}

function skip(character: u32): bool {
  if (next == end || <u32>load<u8>(next) != character) return false;
  next++;
  return true;
}

function isAtDigit(): bool {
  return next < end && isDigit(load<u8>(next));
}

function hasAnotherPair(): bool {
  return skip(COLON) || isAtDigit();
}

function takePair(): u32 {
  const at = next;
  if (end - at < 2) return NOT_DIGITS;
  const tens = <u32>load<u8>(at) - 0x30;
  const ones = <u32>load<u8>(at, 1) - 0x30;
  next = at + 2;
  return tens < 10 && ones < 10 ? tens * 10 + ones : NOT_DIGITS;
}

function takeFraction(): u32 {
  let microseconds: u32 = 0;
  for (let unit: u32 = 100_000; isAtDigit(); unit /= 10) microseconds += unit * (load<u8>(next++) - 0x30);
  return microseconds;
}

function takeOffset(): i32 {
  skip(SPACE);
  if (skip(Z) || skip(Z | LOWER_CASE)) return 0;
  const isBehind = skip(HYPHEN);
  if (!isBehind && !skip(PLUS)) return NOT_DIGITS;
  const hours = takePair();
  const minutes = hasAnotherPair() ? takePair() : 0;
  return minutes > 59 ? NOT_DIGITS : <i32>(hours * 60 + minutes) * (isBehind ? -1 : 1);
}

/** '2026-01-31'. */
export function putDate(at: usize, instant: i64): i32 {
  toCivil(instant);
  putDigits(at, civil.year, 4);
  putField(at + 4, HYPHEN, civil.month, 2);
  putField(at + 7, HYPHEN, civil.day, 2);
  return DATE_TEXT_BYTES;
}

/** '2026-01-31 12:00:00.5', or as ISO '2026-01-31T12:00:00.500Z'. Returns its length. */
export function putDateTime(at: usize, instant: i64, isIso: bool): i32 {
  putDate(at, instant);
  putField(at + 10, isIso ? T : SPACE, civil.hour, 2);
  putField(at + 13, COLON, civil.minute, 2);
  putField(at + 16, COLON, civil.second, 2);
  if (!isIso && civil.microsecond == 0) return 19;
  putField(at + 19, POINT, civil.microsecond, 6);
  if (isIso) {
    store<u8>(at, Z, 23);
    return 24;
  }
  let length = 26;
  while (load<u8>(at + length - 1) == 0x30) length--;
  return length;
}

function putField(at: usize, separator: u32, number: u32, width: i32): void {
  store<u8>(at, separator);
  putDigits(at + 1, number, width);
}

function putDigits(at: usize, number: u32, width: i32): void {
  for (; width > 0; number /= 10) store<u8>(at + --width, 0x30 + (number % 10));
}
