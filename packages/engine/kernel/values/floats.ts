import { dtoa_buffered } from 'util/number';
import { Decimal } from './decimal';

/** Every decimal of this many digits survives a trip through a float. */
export const FLOAT_DIGITS = 15;
export const FLOAT_TEXT_BYTES = 32;

const LAST_EXACT_POWER = 22;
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
