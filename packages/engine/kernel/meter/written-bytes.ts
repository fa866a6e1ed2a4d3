// The limits on what a metered call writes: the blocks that it changes, and the size to which it grows the file.
import { BlockMap } from '../storage/block-map';
import { BLOCK_BITS, BLOCK_BYTES } from '../storage/stable';
import { failOutOfMemory } from '../support/errors';
import { databaseBytes, failOverBudget, writtenBytesPerCall } from './budgets';

/** SQLite's cache is small, so it may write a block many times. Each counts once, and can always be put back. */
const written = changetype<BlockMap>(memory.data(offsetof<BlockMap>(), 4));
let allowance: u64 = 0;

export function hasWritten(): bool {
  return written.count > 0;
}

export function resetWrittenBytes(): void {
  written.release();
  allowance = writtenBytesPerCall;
}

/** Sets how many more bytes the call may write, and returns how many it had left. */
export function exchangeByteAllowance(bytes: u64): u64 {
  const previous = allowance;
  allowance = bytes;
  return previous;
}

/** Counts a write of this range to a file that has `size` bytes. False fills the error register. */
export function countWrite(start: u64, end: u64, size: u64): bool {
  if (end > size && end > databaseBytes) {
    return failOverBudget(
      'The database is as large as callers with no grant may make it',
      'databaseBytes',
      databaseBytes,
      'Delete rows to make room.',
    );
  }
  for (let block = <u32>(start >> BLOCK_BITS); (<u64>block) << BLOCK_BITS < end; block++) {
    if (written.get(block) != 0) continue;
    if (allowance < <u64>BLOCK_BYTES) {
      return failOverBudget(
        'The call writes more bytes than a caller with no grant may',
        'writtenBytesPerCall',
        writtenBytesPerCall,
        'Write less in one call.',
      );
    }
    if (!written.set(block, 1)) return failOutOfMemory();
    allowance -= BLOCK_BYTES;
  }
  return true;
}
