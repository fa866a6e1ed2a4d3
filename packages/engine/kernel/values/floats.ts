import { dtoa_buffered } from 'util/number';
import { Decimal } from './decimal';
import { Wide, WIDE_BYTES } from './wide';

/** Every decimal of this many digits survives a trip through a float. */
export const FLOAT_DIGITS = 15;
export const FLOAT_TEXT_BYTES = 32;

const LAST_EXACT_POWER = 22;
const FARTHEST_EXPONENT = 140;
const exact = changetype<Wide>(memory.data(WIDE_BYTES, 8));
const utf16 = memory.data(4 * FLOAT_TEXT_BYTES, 2);
const text = memory.data(FLOAT_TEXT_BYTES);

/** Writes a finite float so that it reads back the same, and returns how many bytes it took. */
export function putFloat(at: usize, float: f64): i32 {
  const length = <i32>dtoa_buffered(utf16, float);
  for (let i = 0; i < length; i++) store<u8>(at + i, load<u16>(utf16 + (i << 1)));
  return length;
}

/** The shortest decimal that gives this finite float; beyond 15 digits, one that is nearly as short. */
export function floatToDecimal(float: f64, out: Decimal): void {
  for (let scale = 0, power = 1.0; scale <= LAST_EXACT_POWER; scale++, power *= 10) {
    const scaled = nearest(float * power);
    if (abs(scaled) >= 1e15) break;
    if (scaled / power == float) return out.setInt64(<i64>scaled, scale);
  }
  out.parse(text, putFloat(text, float), true);
  correctLastDigit(float, out);
}

/** `putFloat` picks any digits that read back the same. Within reach of exact arithmetic, take the nearest. */
function correctLastDigit(float: f64, out: Decimal): void {
  const bits = reinterpret<i64>(float);
  const fraction = bits & 0xfffffffffffff;
  const exponent = ((<i32>(bits >> 52)) & 0x7ff) - 1075;
  // Below a power of two the floats are closer, and the nearest digits may belong to another.
  if (fraction == 0 || abs(exponent) > FARTHEST_EXPONENT) return;
  const count = out.count;
  exact.set(fraction | 0x10000000000000);
  for (let i = abs(exponent); i > 0; i--) exact.multiplyAdd(exponent < 0 ? 5 : 2, 0);
  out.setWide(exact, max(-exponent, 0));
  out.round(count);
  out.isNegative = bits < 0;
}

/** NaN unless one operation on exact floats gives the answer, which is then correctly rounded. */
export function decimalToFloat(decimal: Decimal): f64 {
  const scale = decimal.count - decimal.point;
  if (decimal.count > FLOAT_DIGITS || abs(scale) > LAST_EXACT_POWER) return NaN;
  let power = 1.0;
  for (let i = abs(scale); i > 0; i--) power *= 10;
  const digits = <f64>decimal.toInt64(scale);
  return scale > 0 ? digits / power : digits * power;
}
