// From 2^63 upward an integer is stored as a blob: a length byte, then that many bytes, big-endian.
// SQLite sorts integers before blobs and blobs bytewise, so all stay in order.
import { Kind, NAT_BITS } from './kinds';
import { Value } from './value';
import { Wide } from './wide';

export const BIG_INTEGER_BYTES = 1 + NAT_BITS / 8;

/** Whether a blob is the stored form of an integer. Each integer has only one. */
export function isBigInteger(blob: usize, length: i32): bool {
  if (length < 9 || length > BIG_INTEGER_BYTES || <i32>load<u8>(blob) != length - 1) return false;
  return load<u8>(blob, 1) >= (length == 9 ? 0x80 : 1);
}

export function integerToWide(value: Value, out: Wide): void {
  out.set(value.length == 0 ? value.integer : 0);
  for (let i = 1; i < value.length; i++) out.setByte(value.length - 1 - i, load<u8>(value.pointer + i));
}

/** The value is invalid if no kind can hold it. `room` has BIG_INTEGER_BYTES. */
export function integerFromWide(wide: Wide, kind: Kind, out: Value, room: usize): bool {
  if (wide.fitsInt64) return out.setInteger(kind, wide.low);
  if (wide.isNegative || wide.bitLength > NAT_BITS) return out.setInvalid(kind);
  const count = (wide.bitLength + 7) >> 3;
  store<u8>(room, count);
  for (let i = 0; i < count; i++) store<u8>(room + count - i, wide.byte(i));
  return out.setBytes(kind, room, count + 1);
}
