// The hashes of the IC's hash trees. Each is SHA-256 of a separator that names the kind of node, then the node's parts.
import { compressBlock } from '../storage/sha256';
import { ascii } from '../support/text';

export const HASH_BYTES = 32;
const BLOCK_BYTES = 64;
/** Where the last block holds the length of the message. */
const LENGTH_AT = 56;

const INITIAL_STATE = memory.data<u32>([
  0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
]);
const state = memory.data(HASH_BYTES, 16);
const block = memory.data(BLOCK_BYTES, 16);
let total: u32 = 0;

// In each of these, `out` may be one of the inputs.

export function hashEmpty(out: usize): void {
  start('\x11ic-hashtree-empty');
  finish(out);
}

export function hashFork(left: usize, right: usize, out: usize): void {
  start('\x10ic-hashtree-fork');
  add(left, HASH_BYTES);
  add(right, HASH_BYTES);
  finish(out);
}

export function hashLabeled(label: usize, length: i32, below: usize, out: usize): void {
  start('\x13ic-hashtree-labeled');
  add(label, length);
  add(below, HASH_BYTES);
  finish(out);
}

export function hashLeaf(bytes: usize, length: i32, out: usize): void {
  start('\x10ic-hashtree-leaf');
  add(bytes, length);
  finish(out);
}

function start(separator: string): void {
  memory.copy(state, INITIAL_STATE, HASH_BYTES);
  total = 0;
  add(ascii(separator), separator.length);
}

function add(bytes: usize, length: u32): void {
  while (length > 0) {
    const held = total % BLOCK_BYTES;
    const count = min(length, BLOCK_BYTES - held);
    memory.copy(block + held, bytes, count);
    if (held + count == BLOCK_BYTES) compressBlock(state, block);
    total += count;
    bytes += count;
    length -= count;
  }
}

function finish(out: usize): void {
  const held = total % BLOCK_BYTES;
  memory.fill(block + held, 0, BLOCK_BYTES - held);
  store<u8>(block + held, 0x80);
  if (held >= <u32>LENGTH_AT) {
    compressBlock(state, block);
    memory.fill(block, 0, LENGTH_AT);
  }
  store<u64>(block, bswap<u64>((<u64>total) << 3), LENGTH_AT);
  compressBlock(state, block);
  for (let at = 0; at < HASH_BYTES; at += 4) store<u32>(out + at, bswap<u32>(load<u32>(state + at)));
}
