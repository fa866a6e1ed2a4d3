import { isDigit } from '../support/text';
import { Wide } from './wide';

/** More than any nat has, and any sum of decimals. */
const MOST_DIGITS = 120;
const CAPACITY = 192;
const FARTHEST_POINT = 400;
const MINUS = 0x2d;
const PLUS = 0x2b;
const POINT = 0x2e;
const ZERO = 0x30;
const UNDERSCORE = 0x5f;

export const DECIMAL_BYTES = 12 + CAPACITY;
/** The longest that `put` writes. */
export const DECIMAL_TEXT_BYTES = FARTHEST_POINT + CAPACITY + 3;

/** A number as digits: 0.d1d2...dn times 10^point, with no zero at either end. Zero has no digits. */
@unmanaged
export class Decimal {
  count: i32;
  point: i32;
  isNegative: bool;

  @inline
  digit(index: i32): u32 {
    return <u32>index < <u32>this.count ? load<u8>(changetype<usize>(this) + index, 12) : 0;
  }

  @inline
  setDigit(index: i32, digit: u32): void {
    store<u8>(changetype<usize>(this) + index, digit, 12);
  }

  @inline
  get wholeDigits(): i32 {
    return max(this.point, 0);
  }

  @inline
  get fractionDigits(): i32 {
    return max(this.count - this.point, 0);
  }

  clear(): void {
    this.count = 0;
    this.point = 0;
    this.isNegative = false;
  }

  /** Adds a digit at the end. A leading zero moves the point instead. Call `finish` after the last. */
  push(digit: u32): void {
    if (this.count == 0 && digit == 0) this.point--;
    else this.setDigit(this.count++, digit);
  }

  finish(): void {
    while (this.count > 0 && this.digit(this.count - 1) == 0) this.count--;
    if (this.count == 0) this.clear();
  }

  /** Takes a sign, digits and a point, with underscores between digits as Rust's decimals may have. */
  parse(at: usize, length: i32, mayHaveExponent: bool): bool {
    const end = at + length;
    this.clear();
    if (at < end && (load<u8>(at) == MINUS || load<u8>(at) == PLUS))
      this.isNegative = load<u8>(at++) == MINUS;
    let hasDigits = false;
    let hasPoint = false;
    for (; at < end; at++) {
      const character = <u32>load<u8>(at);
      if (isDigit(character)) {
        hasDigits = true;
        if (!hasPoint) this.point++;
        if (this.count < MOST_DIGITS) this.push(character - ZERO);
        else if (character != ZERO) return false;
      } else if (character == POINT && !hasPoint) hasPoint = true;
      else if (character != UNDERSCORE || !hasDigits || mayHaveExponent) break;
    }
    if (at < end && !(mayHaveExponent && (load<u8>(at) | 0x20) == 0x65 && this.addExponent(at + 1, end)))
      return false;
    this.finish();
    return hasDigits && abs(this.point) <= FARTHEST_POINT;
  }

  private addExponent(at: usize, end: usize): bool {
    const sign = at < end ? load<u8>(at) : 0;
    if (sign == MINUS || sign == PLUS) at++;
    if (at == end || end - at > 6) return false;
    let exponent = 0;
    for (; at < end; at++) {
      if (!isDigit(load<u8>(at))) return false;
      exponent = exponent * 10 + load<u8>(at) - ZERO;
    }
    this.point += sign == MINUS ? -exponent : exponent;
    return true;
  }

  /** Writes plain digits, and returns how many bytes they took. */
  put(start: usize): i32 {
    let at = start;
    if (this.isNegative) store<u8>(at++, MINUS);
    if (this.point <= 0) store<u8>(at++, ZERO);
    for (let i = min(this.point, 0), end = max(this.count, this.point); i < end; i++) {
      if (i == this.point) store<u8>(at++, POINT);
      store<u8>(at++, ZERO + this.digit(i));
    }
    return <i32>(at - start);
  }

  /** Becomes `integer` / 10^scale. */
  setInt64(integer: i64, scale: i32): void {
    this.isNegative = integer < 0;
    this.count = 0;
    for (let rest = <u64>abs(integer); rest != 0; rest /= 10) this.setDigit(this.count++, <u32>(rest % 10));
    this.reverse(scale);
  }

  /** Becomes `wide` / 10^scale. It uses `wide` up. */
  setWide(wide: Wide, scale: i32): void {
    this.isNegative = wide.isNegative;
    if (this.isNegative) wide.negate();
    this.count = 0;
    while (wide.bitLength > 0) {
      let chunk = wide.divide(1_000_000_000);
      for (let i = 0; i < 9; i++, chunk /= 10) this.setDigit(this.count++, chunk % 10);
    }
    this.finish();
    this.reverse(scale);
  }

  private reverse(scale: i32): void {
    for (let low = 0, high = this.count - 1; low < high; low++, high--) {
      const digit = this.digit(low);
      this.setDigit(low, this.digit(high));
      this.setDigit(high, digit);
    }
    this.point = this.count - scale;
    this.finish();
  }

  /** This times 10^scale, which must be whole and have at most 18 digits. */
  toInt64(scale: i32): i64 {
    let integer: i64 = 0;
    for (let i = 0, end = this.point + scale; i < end; i++) integer = integer * 10 + this.digit(i);
    return this.isNegative ? -integer : integer;
  }

  /** This times 10^scale, which must be whole and have at most 110 digits. */
  toWide(scale: i32, out: Wide): void {
    const end = this.point + scale;
    if (end <= 18) return out.set(this.toInt64(scale));
    out.set(0);
    for (let i = 0; i < end;) {
      let factor: u32 = 1;
      let chunk: u32 = 0;
      for (; i < end && factor < 1_000_000_000; i++, factor *= 10) chunk = chunk * 10 + this.digit(i);
      out.multiplyAdd(factor, chunk);
    }
    if (this.isNegative) out.negate();
  }

  equals(other: Decimal): bool {
    if (this.count != other.count || this.point != other.point || this.isNegative != other.isNegative)
      return false;
    for (let i = 0; i < this.count; i++) if (this.digit(i) != other.digit(i)) return false;
    return true;
  }

  /** Becomes `dividend` / `divisor`, rounded half to even so that at most `digits` digits are written. */
  setQuotient(dividend: Decimal, divisor: i64, digits: i32): void {
    this.count = 0;
    this.point = dividend.point;
    this.isNegative = dividend.isNegative;
    let rest: i64 = 0;
    for (let i = 0; i < dividend.count || (rest != 0 && this.count <= digits); i++) {
      rest = rest * 10 + dividend.digit(i);
      this.push(<u32>(rest / divisor));
      rest %= divisor;
    }
    if (rest != 0) this.push(1);
    this.finish();
    this.round(digits + min(this.point, 0));
  }

  /** Keeps so many digits, rounding half to even. */
  round(kept: i32): void {
    if (this.count <= kept) return;
    const next = this.digit(kept);
    const isUp = next > 5 || (next == 5 && (this.count > kept + 1 || (this.digit(kept - 1) & 1) == 1));
    this.count = max(kept, 0);
    if (isUp) {
      while (this.count > 0 && this.digit(this.count - 1) == 9) this.count--;
      if (this.count > 0) this.setDigit(this.count - 1, this.digit(this.count - 1) + 1);
      else {
        this.setDigit(this.count++, 1);
        this.point++;
      }
    }
    this.finish();
  }
}
