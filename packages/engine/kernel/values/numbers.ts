// Exact conversions between the kinds of number.
import { Decimal, DECIMAL_BYTES } from './decimal';
import { integerFromWide, integerToWide } from './integers';
import { Kind, NAT_BITS } from './kinds';
import { Value } from './value';
import { Wide, WIDE_BYTES } from './wide';

/** A bit is worth a little less than 0.302 decimal digits. */
const NAT_DIGITS = (NAT_BITS * 302) / 1000 + 1;

/** Working space. What it holds does not outlast the conversion of one value. */
export const decimal = changetype<Decimal>(memory.data(DECIMAL_BYTES, 4));
export const wide = changetype<Wide>(memory.data(WIDE_BYTES, 8));

export function integerToDecimal(value: Value): void {
  if (value.length == 0) return decimal.setInt64(value.integer, 0);
  integerToWide(value, wide);
  decimal.setWide(wide, 0);
}

/** The value is invalid if `decimal` has a fraction, or is too large for any kind. */
export function decimalToInteger(kind: Kind, out: Value, room: usize): bool {
  if (decimal.fractionDigits > 0 || decimal.point > NAT_DIGITS) return out.setInvalid(kind);
  decimal.toWide(0, wide);
  return integerFromWide(wide, kind, out, room);
}

/** NaN when no float is exactly this integer. */
export function integerToFloat(value: Value): f64 {
  if (value.length == 0) {
    const size = <u64>abs(value.integer);
    return clz(size) + ctz(size) >= 11 ? <f64>value.integer : NaN;
  }
  integerToWide(value, wide);
  let lowest = 0;
  while ((wide.group(lowest) & 1) == 0) lowest++;
  return wide.bitLength - lowest <= 53 ? wide.toFloat() : NaN;
}
