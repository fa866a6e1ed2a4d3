// The principals that transactions belong to. Each is its length, its bytes and then zeros, so that all are as long.
import { compare_bytes } from '../memory-routines';
import { ByteBuffer } from '../support/buffer';
import { readCaller } from '../values/caller';
import { hexValue } from '../values/hex';

export const OWNER_BYTES = 32;
/** How many aborted transactions are remembered with their owners. */
const REMEMBERED = 4096;
/** An id and an owner. */
const ENTRY_BYTES = 8 + OWNER_BYTES;

const given = memory.data(OWNER_BYTES, 8);
const aborted = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
let nextEntry = 0;

/** The result lasts until the next call of this or of `ownerFromHex`. */
export function callerAsOwner(): usize {
  const caller = readCaller();
  startOwner(caller.length);
  memory.copy(given + 1, caller.pointer, caller.length);
  return given;
}

export function ownerFromHex(digits: usize, digitCount: i32): usize {
  const length = min(digitCount >> 1, OWNER_BYTES - 1);
  startOwner(length);
  for (let index = 0; index < length; index++, digits += 2)
    store<u8>(given + index, (hexValue(load<u8>(digits)) << 4) | hexValue(load<u8>(digits, 1)), 1);
  return given;
}

export function isSameOwner(one: usize, other: usize): bool {
  return compare_bytes(one, other, OWNER_BYTES) == 0;
}

/** Overwrites the oldest entry once there are REMEMBERED, or when the heap is full. */
export function rememberAborted(id: u64, owner: usize): void {
  const isAtEnd = nextEntry == aborted.length;
  if (isAtEnd && (nextEntry == REMEMBERED * ENTRY_BYTES || aborted.extend(ENTRY_BYTES) == 0)) nextEntry = 0;
  if (aborted.length == 0) return;
  store<u64>(aborted.data + nextEntry, id);
  memory.copy(aborted.data + nextEntry + 8, owner, OWNER_BYTES);
  nextEntry += ENTRY_BYTES;
}

export function wasAbortedByOther(id: u64, owner: usize): bool {
  for (let at = aborted.data, end = at + aborted.length; at < end; at += ENTRY_BYTES)
    if (load<u64>(at) == id) return !isSameOwner(at + 8, owner);
  return false;
}

function startOwner(length: i32): void {
  memory.fill(given, 0, OWNER_BYTES);
  store<u8>(given, length);
}
