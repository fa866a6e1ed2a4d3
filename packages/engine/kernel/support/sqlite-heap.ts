// SQLite's malloc, realloc and free. The linker sends them here, so that its blocks too can lie in areas.
import { areaOf, commonArea, preferArea, preferredArea } from './areas';
import { blockSize, giveBackBlock, takeBlock } from './blocks';
import { fixedBlockSize, giveBackFixedBlock, SMALLEST_FIXED_BLOCK, takeFixedBlock } from './fixed-blocks';
import { isPacking, noteFreed, takePacked } from './packing';

@external('sqlite', 'realloc')
declare function reallocate(pointer: usize, size: usize): usize;
@external('sqlite', 'sqlite3MallocZero')
declare function sqlite3MallocZero(size: u64): usize;

/** At its largest the cache then has four pages to a bucket. */
const LARGEST_CACHE_INDEX: u64 = 2048;

export function sqlite_malloc(size: usize): usize {
  const fixed = size >= SMALLEST_FIXED_BLOCK ? takeFixedBlock(size) : 0;
  if (fixed != 0) return fixed;
  return isPacking ? takePacked(size) : takeBlock(size, preferredArea);
}

export function sqlite_free(pointer: usize): void {
  if (giveBackFixedBlock(pointer)) return;
  if (isPacking) noteFreed(pointer);
  giveBackBlock(pointer);
}

export function sqlite_realloc(pointer: usize, size: usize): usize {
  const fixedSize = fixedBlockSize(pointer);
  if (fixedSize == 0 && !isPacking && !areaOf(pointer)) return reallocate(pointer, size);
  const moved = sqlite_malloc(size);
  if (moved == 0) return 0;
  memory.copy(moved, pointer, min(size, fixedSize != 0 ? fixedSize : blockSize(pointer) - 4));
  sqlite_free(pointer);
  return moved;
}

/** The hash table of a cache's pages. It never shrinks, and every call reads it. SQLite does without a larger one. */
export function sqlite_cache_index(size: u64): usize {
  if (size > LARGEST_CACHE_INDEX) return 0;
  const preferred = preferArea(commonArea);
  const index = sqlite3MallocZero(size);
  preferArea(preferred);
  return index;
}
