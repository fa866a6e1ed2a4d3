// SQLite's values, one after another in a blob: related rows on their way to the row writer, and cursors.
// Any SQL can make any blob, so unpacking trusts nothing.
import { appendBytes } from '../candid/write';
import { ByteBuffer } from '../support/buffer';
import { Kind } from './kinds';
import { Value } from './value';

/** The tags from 0 to 8 are integers of that many bytes. */
const NULL: u8 = 9;
const FLOAT: u8 = 10;
const TEXT: u8 = 11;
const BLOB: u8 = 12;

export function pack(out: ByteBuffer, stored: Value): void {
  if (stored.kind == Kind.Null) return out.push<u8>(NULL);
  if (stored.kind == Kind.Text || stored.kind == Kind.Blob) {
    out.push<u8>(stored.kind == Kind.Text ? TEXT : BLOB);
    return appendBytes(out, stored.pointer, stored.length);
  }
  if (!out.reserve(9)) return;
  const bits = stored.integer;
  const size = stored.kind == Kind.Float ? 8 : (72 - <i32>clz(bits ^ (bits >> 63))) >> 3;
  store<u8>(out.data + out.length, stored.kind == Kind.Float ? FLOAT : <u8>size);
  store<i64>(out.data + out.length, bits, 1);
  out.length += 1 + size;
}

/** Returns the address of the next value, or 0 if none starts at `at`. */
export function unpack(at: usize, end: usize, out: Value): usize {
  if (at >= end) return 0;
  const tag = <u32>load<u8>(at++);
  if (tag == TEXT || tag == BLOB) return unpackBytes(at, end, tag == TEXT ? Kind.Text : Kind.Blob, out);
  const size = <usize>(tag == FLOAT ? 8 : tag == NULL ? 0 : <i32>tag);
  if (size > 8 || size > end - at) return 0;
  let bits: i64 = size == 0 ? 0 : load<i8>(at + size - 1);
  for (let i = <i32>size - 2; i >= 0; i--) bits = (bits << 8) | load<u8>(at + i);
  out.setInteger(tag == FLOAT ? Kind.Float : tag == NULL ? Kind.Null : Kind.Int64, bits);
  return tag == FLOAT && isNaN(out.float) ? 0 : at + size;
}

function unpackBytes(at: usize, end: usize, kind: Kind, out: Value): usize {
  let length: u64 = 0;
  for (let shift: u64 = 0; at < end && shift <= 28; shift += 7) {
    const byte = <u64>load<u8>(at++);
    length |= (byte & 0x7f) << shift;
    if (byte >= 0x80) continue;
    if (length > <u64>(end - at)) return 0;
    out.setBytes(kind, at, <i32>length);
    return at + <usize>length;
  }
  return 0;
}
