// Takes the place of support/heap.ts: the sanitizer is told of every block, and gaps are left around it.

@external('sqlite', 'malloc')
declare function allocate(size: usize): usize;
@external('sqlite', 'free')
declare function deallocate(pointer: usize): void;
@external('ic0', 'mark')
declare function mark(start: usize, size: usize, isUsable: bool): void;
@external('ic0', 'may_allocate')
declare function mayAllocate(): bool;
@external('ic0', 'check')
declare function check(address: usize, offset: usize, size: usize): usize;

const GAP = 64;

export function malloc(size: usize): usize {
  const block = mayAllocate() ? allocate(size + 2 * GAP) : 0;
  if (block == 0) return 0;
  mark(block + GAP, size, true);
  return block + GAP;
}

export function calloc(size: usize): usize {
  const pointer = malloc(size);
  if (pointer != 0) memory.fill(pointer, 0, size);
  return pointer;
}

export function free(pointer: usize): void {
  if (pointer == 0) return;
  mark(pointer, 0, false);
  deallocate(pointer - GAP);
}

/** Closes the gap after a piece of static memory. */
export function guarded(start: usize, size: usize): usize {
  mark(start + size, GAP, false);
  return start;
}

/** Keeps the import of `check`, which is called from code that is added later. */
export function kernelHeapBytes(): usize {
  return check(0, 0, 0);
}

export function heapLimitBytes(): u64 {
  return 0;
}
