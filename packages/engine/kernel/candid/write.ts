// Writes Candid in its shortest form: each byte of a reply costs 50 instructions.
import { ByteBuffer } from '../support/buffer';
import { civil, toCivil } from '../values/calendar';
import { integerToWide } from '../values/integers';
import { Kind, LAST_COLUMN_KIND } from '../values/kinds';
import { wide } from '../values/numbers';
import { Value } from '../values/value';

export function appendCount(out: ByteBuffer, count: u64): void {
  for (; count >= 0x80; count >>= 7) out.push<u8>((<u8>count) | 0x80);
  out.push<u8>(<u8>count);
}

/** Keeps a place for a count that is not known yet. */
export function openCount(out: ByteBuffer): i32 {
  out.push<u8>(0);
  return out.length - 1;
}

/** Moves what follows the place, if the count takes more than one byte. */
export function closeCount(out: ByteBuffer, place: i32, count: u32): void {
  const extra = (31 - clz<i32>(count | 1)) / 7;
  const following = out.length - place - 1;
  if (out.failed || (extra > 0 && out.extend(extra) == 0)) return;
  let at = out.data + place;
  if (extra > 0) memory.copy(at + 1 + extra, at + 1, following);
  for (; count >= 0x80; count >>= 7) store<u8>(at++, count | 0x80);
  store<u8>(at, count);
}

export function appendBytes(out: ByteBuffer, bytes: usize, length: i32): void {
  appendCount(out, length);
  out.append(bytes, length);
}

/** The value must be a valid one of its kind. */
export function appendValue(out: ByteBuffer, value: Value): void {
  if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
  switch (value.kind) {
    case Kind.Null:
      return;
    case Kind.Int8:
    case Kind.Uint8:
    case Kind.Boolean:
      return out.push<u8>(<u8>value.integer);
    case Kind.Int16:
    case Kind.Uint16:
      return out.push<u16>(<u16>value.integer);
    case Kind.Int32:
    case Kind.Uint32:
      return out.push<u32>(<u32>value.integer);
    case Kind.Int64:
    case Kind.Uint64:
    case Kind.Float:
      return out.push<i64>(value.length == 0 ? value.integer : bswap<i64>(load<i64>(value.pointer, 1)));
    case Kind.Nat:
      return value.length == 0 ? appendCount(out, value.integer) : appendBigNat(out, value);
    case Kind.Date:
    case Kind.DateTime:
      return appendDate(out, value);
    case Kind.Principal:
      out.push<u8>(1);
  }
  appendBytes(out, value.pointer, value.length);
}

function appendBigNat(out: ByteBuffer, value: Value): void {
  integerToWide(value, wide);
  const bits = wide.bitLength;
  for (let position = 0; position < bits; position += 7)
    out.push<u8>(<u8>(wide.group(position) | (position + 7 < bits ? 0x80 : 0)));
}

/** The parts go in the order of their names' hashes. */
function appendDate(out: ByteBuffer, value: Value): void {
  const at = out.extend(value.kind == Kind.Date ? 4 : 13);
  if (at == 0) return;
  toCivil(value.integer);
  store<u8>(at, civil.day);
  store<u8>(at, civil.month, 1);
  if (value.kind == Kind.Date) return store<u16>(at, civil.year, 2);
  store<u32>(at, civil.microsecond, 2);
  store<u8>(at, civil.hour, 6);
  store<u16>(at, civil.year, 7);
  store<u8>(at, civil.minute, 9);
  store<u8>(at, civil.second, 10);
  store<u16>(at, 0, 11);
}
