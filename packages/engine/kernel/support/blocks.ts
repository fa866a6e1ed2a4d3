// Blocks of memory, in an area or on the heap. The kernel's allocator and SQLite's are built on these.
import { Area } from './area';
import { allocate, areaOf, commonArea, preferArea, preferredArea, scratchArea } from './areas';

@external('sqlite', 'free')
declare function deallocate(pointer: usize): void;

/** Larger blocks would crowd out the many small ones. */
const COMMON_BLOCKS_BELOW: usize = 4096;
const SCRATCH_BLOCKS_BELOW: usize = 20 << 10;

/** 0 when the heap is full. What the common area cannot hold goes to the scratch area. */
export function takeBlock(size: usize, area: Area | null): usize {
  if (!area) return allocate(size);
  if (area == commonArea || area == scratchArea) return takeForCall(size, area) || allocate(size);
  return area.take(size) || allocate(size);
}

/** Looking for room takes time, so an area that has none is no longer preferred. */
function takeForCall(size: usize, area: Area): usize {
  if (area == commonArea && size < COMMON_BLOCKS_BELOW) {
    const pointer = commonArea.take(size);
    if (pointer != 0) return pointer;
    if (preferredArea == commonArea) preferArea(scratchArea);
  }
  if (size >= SCRATCH_BLOCKS_BELOW) return 0;
  const pointer = scratchArea.take(size);
  if (pointer == 0 && size < COMMON_BLOCKS_BELOW) preferArea(null);
  return pointer;
}

export function giveBackBlock(pointer: usize): void {
  const area = areaOf(pointer);
  if (area) area.giveBack(pointer);
  else deallocate(pointer);
}

/** Counts the header: 4 bytes on the heap, 8 in an area. The word before a block holds its size, and three bits of flags. */
export function blockSize(pointer: usize): usize {
  return load<usize>(pointer - 4) & ~7;
}
