// The kernel's allocator. It shares the heap with SQLite's, and each of the two counts its own blocks.
import { heapStart, preferredArea } from './areas';
import { blockSize, giveBackBlock, takeBlock } from './blocks';

let allocated: usize = 0;

/** 0 when the heap is full. */
export function malloc(size: usize): usize {
  const pointer = takeBlock(size, preferredArea);
  if (pointer != 0) allocated += blockSize(pointer);
  return pointer;
}

export function calloc(size: usize): usize {
  const pointer = malloc(size);
  if (pointer != 0) memory.fill(pointer, 0, size);
  return pointer;
}

export function free(pointer: usize): void {
  if (pointer == 0) return;
  allocated -= blockSize(pointer);
  giveBackBlock(pointer);
}

export function kernelHeapBytes(): usize {
  return allocated;
}

/** The size that the build gave the engine's heap, which is a whole number of MiB. */
export function heapLimitBytes(): u64 {
  return ((((<u64>memory.size()) << 16) - heapStart) >> 20) << 20;
}
