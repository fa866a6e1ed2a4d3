const LIMBS = 12;

export const WIDE_BYTES = 4 * LIMBS;

/** A 384-bit integer in two's complement: room for the sum of any number of nats, or of decimals at one scale. */
@unmanaged
export class Wide {
  @inline
  private limb(index: i32): u64 {
    return <u64>load<u32>(changetype<usize>(this) + (index << 2));
  }

  @inline
  private setLimb(index: i32, value: u64): void {
    store<u32>(changetype<usize>(this) + (index << 2), <u32>value);
  }

  /** Byte 0 is the least significant. */
  @inline
  byte(index: i32): u32 {
    return load<u8>(changetype<usize>(this) + index);
  }

  @inline
  setByte(index: i32, value: u32): void {
    store<u8>(changetype<usize>(this) + index, value);
  }

  @inline
  get low(): i64 {
    return load<i64>(changetype<usize>(this));
  }

  @inline
  get isNegative(): bool {
    return this.byte(WIDE_BYTES - 1) >= 0x80;
  }

  get fitsInt64(): bool {
    const sign = <u64>(<u32>(this.low >> 63));
    for (let i = 2; i < LIMBS; i++) if (this.limb(i) != sign) return false;
    return true;
  }

  /** Of a number that is not negative. */
  get bitLength(): i32 {
    let top = LIMBS - 1;
    while (top > 0 && this.limb(top) == 0) top--;
    return 32 * (top + 1) - clz<i32>(<i32>this.limb(top));
  }

  set(value: i64): void {
    const start = changetype<usize>(this);
    store<i64>(start, value);
    for (let offset = 8; offset < WIDE_BYTES; offset += 8) store<i64>(start + offset, value >> 63);
  }

  /** Seven bits, as LEB128 groups them. It reads two bytes, so `position` must not be in the last one. */
  group(position: i32): u32 {
    return ((<u32>load<u16>(changetype<usize>(this) + (position >> 3))) >> (position & 7)) & 0x7f;
  }

  setGroup(position: i32, bits: u32): void {
    const at = changetype<usize>(this) + (position >> 3);
    store<u16>(at, (<u32>load<u16>(at)) | (bits << (position & 7)));
  }

  add(other: Wide): void {
    let carry: u64 = 0;
    for (let i = 0; i < LIMBS; i++) {
      carry = (carry >> 32) + this.limb(i) + other.limb(i);
      this.setLimb(i, carry);
    }
  }

  /** -x - 1. */
  invert(): void {
    for (let i = 0; i < LIMBS; i++) this.setLimb(i, ~this.limb(i));
  }

  negate(): void {
    this.invert();
    this.multiplyAdd(1, 1);
  }

  multiplyAdd(factor: u32, addend: u32): void {
    let carry = <u64>addend;
    for (let i = 0; i < LIMBS; i++) {
      carry += this.limb(i) * factor;
      this.setLimb(i, carry);
      carry >>= 32;
    }
  }

  /** Divides a number that is not negative, and returns the remainder. */
  divide(divisor: u32): u32 {
    let rest: u64 = 0;
    for (let i = LIMBS - 1; i >= 0; i--) {
      const part = (rest << 32) | this.limb(i);
      if (part == 0) continue;
      this.setLimb(i, part / divisor);
      rest = part % divisor;
    }
    return <u32>rest;
  }

  /** Close, and exact below 2^53. */
  toFloat(): f64 {
    if (this.fitsInt64) return <f64>this.low;
    let float = <f64>(<i32>this.limb(LIMBS - 1));
    for (let i = LIMBS - 2; i >= 0; i--) float = float * 4294967296.0 + <f64>this.limb(i);
    return float;
  }
}
