// A decimal's blob is one byte for the sign and the point's place, then its digits in pairs. Zero is 0x80 alone.
// A positive number has 0xC0 + point, then each pair + 1. A negative one has 0x40 - point, then each 100 - pair,
// then 0xFF, so that -0.1 sorts after -0.11.
import { Failure } from '../support/errors';
import { Decimal } from '../values/decimal';
import { failWithNumber, invalid } from '../values/faults';
import { decimalToFloat, FLOAT_DIGITS } from '../values/floats';
import { Kind, precisionOf, scaleOf, Storage, storageOf } from '../values/kinds';
import { decimal, integerToDecimal } from '../values/numbers';
import { Value } from '../values/value';
import { readDigits, readRoom, refuse } from './reading';

export const BLOB_DIGITS = 38;
export const DECIMAL_FLAW = "is not a decimal in plain digits, such as '65.43'";

const ZERO = 0x80;
const POSITIVE = 0xc0;
const NEGATIVE = 0x40;
const NEGATIVE_END = 0xff;

export function mostDigits(type: i32): i32 {
  const limit = storageOf(type) == Storage.Blob ? BLOB_DIGITS : FLOAT_DIGITS;
  return precisionOf(type) == 0 ? limit : min(precisionOf(type), limit);
}

/** `value` may be an integer. */
export function storeDecimal(value: Value, type: i32, out: Value, room: usize): bool {
  if (value.kind != Kind.Decimal) integerToDecimal(value);
  else if (!decimal.parse(value.pointer, value.length, false)) return invalid(DECIMAL_FLAW);
  return storeDigits(decimal, type, out, room);
}

export function readDecimal(stored: Value, out: Value): bool {
  return loadDecimal(stored) && out.setBytes(Kind.Decimal, readRoom, decimal.put(readRoom));
}

/** Puts a stored decimal into `decimal`. */
export function loadDecimal(stored: Value): bool {
  return (
    (stored.kind == Kind.Blob
      ? parseDecimalBlob(stored.pointer, stored.length, decimal)
      : readDigits(stored)) || refuse(stored)
  );
}

export function storeDigits(decimal: Decimal, type: i32, out: Value, room: usize): bool {
  const scale = scaleOf(type);
  const digits = mostDigits(type);
  if (scale >= 0 && decimal.fractionDigits > scale) {
    return failWithNumber(Failure.InvalidValue, 'has more than ', scale, ' digits after the point');
  }
  if (scale >= 0 && precisionOf(type) != 0 && decimal.wholeDigits > max(digits - scale, 0)) {
    return failWithNumber(
      Failure.InvalidValue,
      'has more than ',
      max(digits - scale, 0),
      ' digits before the point',
    );
  }
  if (decimal.wholeDigits + decimal.fractionDigits > digits) {
    return failWithNumber(Failure.InvalidValue, 'has more than ', digits, ' digits');
  }
  if (storageOf(type) == Storage.Blob) return out.setBytes(Kind.Blob, room, putBlob(decimal, room));
  if (decimal.fractionDigits == 0) return out.setInteger(Kind.Int64, decimal.toInt64(0));
  return out.setFloat(decimalToFloat(decimal));
}

function putBlob(decimal: Decimal, start: usize): i32 {
  const isNegative = decimal.isNegative;
  let at = start;
  store<u8>(
    at++,
    decimal.count == 0 ? ZERO : isNegative ? NEGATIVE - decimal.point : POSITIVE + decimal.point,
  );
  for (let i = 0; i < decimal.count; i += 2) {
    const pair = decimal.digit(i) * 10 + decimal.digit(i + 1);
    store<u8>(at++, isNegative ? 100 - pair : pair + 1);
  }
  if (isNegative) store<u8>(at++, NEGATIVE_END);
  return <i32>(at - start);
}

/** False unless the blob is just what `putBlob` writes. */
function parseDecimalBlob(blob: usize, length: i32, out: Decimal): bool {
  out.clear();
  if (length == 0) return false;
  const first = <i32>load<u8>(blob);
  if (first == ZERO) return length == 1;
  out.isNegative = first < ZERO;
  out.point = out.isNegative ? NEGATIVE - first : first - POSITIVE;
  if (out.isNegative && load<u8>(blob + --length) != NEGATIVE_END) return false;
  if (length < 2 || length > 1 + BLOB_DIGITS / 2) return false;
  for (let i = 1; i < length; i++) {
    const byte = <u32>load<u8>(blob + i);
    const pair = out.isNegative ? 100 - byte : byte - 1;
    if (pair > 99 || (i == 1 && pair < 10) || (i == length - 1 && pair == 0)) return false;
    out.push(pair / 10);
    out.push(pair % 10);
  }
  out.finish();
  return out.wholeDigits + out.fractionDigits <= BLOB_DIGITS;
}
