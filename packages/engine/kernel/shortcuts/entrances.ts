// Which methods have shortcuts, and for which callers, so that any other call is let go before its message is read.
import { commonArea, preferArea } from '../support/areas';
import { ByteBuffer } from '../support/buffer';

const ADMISSION_BITS = 8192;

/** For each method, the type of its arguments, or 0. */
const argumentTypes = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
/** A bit for the hash of each method and class of callers that has a shortcut. */
const admissions = memory.data(ADMISSION_BITS >> 3);

/** False if the heap is full. */
export function addEntrance(method: i32, argumentType: i32, hashWithClass: u32): bool {
  const preferred = preferArea(commonArea);
  const hasRoom = argumentTypes.reserve(max(((method + 1) << 2) - argumentTypes.length, 0));
  preferArea(preferred);
  if (!hasRoom) return false;
  while (argumentTypes.length <= method << 2) argumentTypes.push<i32>(0);
  store<i32>(argumentTypes.data + (method << 2), argumentType);
  store<u8>(byteOf(hashWithClass), load<u8>(byteOf(hashWithClass)) | bitOf(hashWithClass));
  return true;
}

/** 0 if the method has no shortcut. */
export function argumentTypeOf(method: i32): i32 {
  return <u32>method < <u32>(argumentTypes.length >> 2) ? load<i32>(argumentTypes.data + (method << 2)) : 0;
}

/** It may be true by chance, which only costs the reading of a message. The whole key decides what runs. */
export function mayHaveShortcut(hashWithClass: u32): bool {
  return (load<u8>(byteOf(hashWithClass)) & bitOf(hashWithClass)) != 0;
}

function byteOf(hash: u32): usize {
  return admissions + ((hash & (ADMISSION_BITS - 1)) >> 3);
}

function bitOf(hash: u32): u8 {
  return 1 << ((<u8>hash) & 7);
}
