// The size of SQLite's page cache. The IC charges more for a page of heap than for one of stable memory, anew in
// each message, so the cache is small, and grows only for a transaction that keeps reading the same pages.
import { heapLimitBytes } from '../support/heap';
import { tryToExecute } from './connection';

/** The number is `CACHED_PAGES`, written out because the kernel cannot build a string. */
export const SMALL_CACHE = 'PRAGMA cache_size = 15';

const REREADS_TO_GROW = 32;
const REMEMBERED_BLOCKS = 256;

const recentBlocks = memory.data(REMEMBERED_BLOCKS * 4, 4);
let rereads = 0;
let grown = false;

export function noteRead(block: u32): void {
  const slot = recentBlocks + ((block & (REMEMBERED_BLOCKS - 1)) << 2);
  if (load<u32>(slot) == block) rereads++;
  else store<u32>(slot, block);
}

/**
 * Grows the cache if pages keep being read again. Call it between steps: SQLite cannot be called from inside its own
 * reads.
 */
export function adaptCache(): void {
  if (rereads >= REREADS_TO_GROW) growCache();
}

/** Makes the page cache large until the transaction ends. */
export function growCache(): void {
  if (grown) return;
  grown = true;
  if (heapLimitBytes() >= 64 << 20) tryToExecute('PRAGMA cache_size = -8192');
  else if (heapLimitBytes() >= 8 << 20) tryToExecute('PRAGMA cache_size = -1024');
}

export function shrinkCache(): void {
  rereads = 0;
  // The pages that a smaller size leaves would lie all over the heap.
  if (grown) grown = !tryToExecute(SMALL_CACHE) || !tryToExecute('PRAGMA shrink_memory');
}
