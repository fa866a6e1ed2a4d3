// The C allocator, which the kernel shares with SQLite. Each of the two counts its own blocks.

@external('sqlite', 'malloc')
declare function allocate(size: usize): usize;
@external('sqlite', 'free')
declare function deallocate(pointer: usize): void;

let allocated: usize = 0;

/** The first block is at the heap's start, above the static data and the stack. */
const heapStart = allocate(1);

/** 0 when the heap is full. */
export function malloc(size: usize): usize {
  const pointer = allocate(size);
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
  deallocate(pointer);
}

export function kernelHeapBytes(): usize {
  return allocated;
}

/** The setting, which is in whole MiB. */
export function heapLimitBytes(): u64 {
  return ((((<u64>memory.size()) << 16) - heapStart) >> 20) << 20;
}

/** dlmalloc keeps it in the word before the block, with flags in the low bits. */
function blockSize(pointer: usize): usize {
  return load<usize>(pointer - 4) & ~7;
}
