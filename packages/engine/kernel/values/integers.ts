// From 2^63 upward an integer is stored as a blob: a length byte, then that many bytes, big-endian.
// SQLite sorts integers before blobs and blobs bytewise, so all stay in order.
import { Kind } from './kinds';
import { Value } from './value';
import { Wide } from './wide';

export const NAT_BITS = 256;
export const BIG_INTEGER_BYTES = 1 + NAT_BITS / 8;

const LOWEST = memory.data<i64>([-128, -32768, -2147483648, i64.MIN_VALUE, 0, 0, 0, 0, 0]);
const HIGHEST = memory.data<i64>([
  127,
  32767,
  2147483647,
  i64.MAX_VALUE,
  255,
  65535,
  4294967295,
  i64.MAX_VALUE,
  i64.MAX_VALUE,
]);

export function fitsKind(value: Value, kind: Kind): bool {
  if (value.length != 0)
    return kind == Kind.Nat ? value.length > 0 : kind == Kind.Uint64 && value.length == 9;
  const offset = (kind - Kind.Int8) << 3;
  return value.integer >= load<i64>(LOWEST + offset) && value.integer <= load<i64>(HIGHEST + offset);
}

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
