// The one place that moves through a message. Nothing else in the reader decides how far it may read.
import { fail, Failure } from '../support/errors';

/** What the readers of numbers return when they fail. */
export const BAD: i64 = i64.MIN_VALUE;

let next: usize = 0;
let end: usize = 0;

export function openInput(start: usize, length: i32): void {
  next = start;
  end = start + length;
}

export function position(): usize {
  return next;
}

/** Goes back to an earlier `position`. */
export function rewind(earlier: usize): void {
  next = earlier;
}

export function remaining(): u32 {
  return <u32>(end - next);
}

export function malformed(reason: string): bool {
  return fail(Failure.MalformedMessage, reason);
}

export function endsEarly(): bool {
  return malformed('it ends too early');
}

/** The address of the next bytes, or 0. */
// prettier-ignore
@inline
export function take(count: u32): usize {
  const start = next;
  if (count > <u32>(end - start)) return <usize>endsEarly();
  next = start + count;
  return start;
}

/** A byte that must be 0 or 1; otherwise -1. */
export function readFlag(): i32 {
  const at = take(1);
  if (at == 0) return -1;
  if (load<u8>(at) <= 1) return load<u8>(at);
  malformed('a byte is neither 0 nor 1');
  return -1;
}

/** An unsigned LEB128 number of at most 32 bits, or BAD. Like any such number, it may be padded with zeros. */
export function readCount(): i64 {
  let at = next;
  const last = end;
  if (at < last && load<i8>(at) >= 0) {
    next = at + 1;
    return load<u8>(at);
  }
  let count: u64 = 0;
  for (let shift: u64 = 0; at < last; shift += 7) {
    const byte = <u64>load<u8>(at++);
    count |= (byte & 0x7f) << (shift < 35 ? shift : 35);
    if (byte >= 0x80) continue;
    next = at;
    if (count >> 32 == 0) return <i64>count;
    malformed('a length or a field id has more than 32 bits');
    return BAD;
  }
  endsEarly();
  return BAD;
}

/** The number of some things that each take at least a byte, or -1. */
export function readLength(): i32 {
  const length = readCount();
  if (length == BAD) return -1;
  if (length <= <i64>remaining()) return <i32>length;
  endsEarly();
  return -1;
}

/** A signed LEB128 number, or BAD. One that is too large to name a type comes out as the largest of its sign. */
export function readTypeNumber(): i64 {
  const start = next;
  if (start < end && load<i8>(start) >= 0) {
    next = start + 1;
    return ((<i64>load<u8>(start)) << 57) >> 57;
  }
  if (!skipNumber()) return BAD;
  let number = ((<i64>load<u8>(next - 1)) << 57) >> 57;
  for (let at = next - 1; at > start;) {
    number = min<i64>(max<i64>((number << 7) | (load<u8>(--at) & 0x7f), -0x40000000), 0x40000000);
  }
  return number;
}

/** Passes over a LEB128 number of any size. */
export function skipNumber(): bool {
  for (let at = next; at < end;) {
    if (load<i8>(at++) < 0) continue;
    next = at;
    return true;
  }
  return endsEarly();
}
