import { failOutOfMemory } from '../support/errors';
import { free, malloc } from '../support/heap';

const LINK_BYTES = 8;
const SMALLEST_BLOCK = 512;
const LARGEST_BLOCK = 65536;

/** Memory that is handed out in pieces, never moves, and is given back all at once. Zeroed memory is an empty one. */
@unmanaged
export class Arena {
  private next: usize;
  private end: usize;
  /** Each block starts with the address of the one before it. */
  private lastBlock: usize;
  private blockBytes: i32;

  /** Returns 0, with the error set, when the heap is full. The memory is not zeroed. */
  @inline
  take(bytes: i32): usize {
    const size = <usize>((bytes + 7) & ~7);
    const start = this.next;
    if (size >= this.end - start) return this.takeFromNewBlock(size);
    this.next = start + size;
    return start;
  }

  copyOf(source: usize, bytes: i32): usize {
    const copy = this.take(bytes);
    if (copy != 0) memory.copy(copy, source, bytes);
    return copy;
  }

  /** Frees everything. What is taken next comes from `spare`, while that lasts. */
  reset(spare: usize = 0, spareBytes: i32 = 0): void {
    for (let block = this.lastBlock; block != 0;) {
      const previous = load<usize>(block);
      free(block);
      block = previous;
    }
    this.lastBlock = 0;
    this.blockBytes = 0;
    this.next = spare;
    this.end = spare + spareBytes;
  }

  private takeFromNewBlock(size: usize): usize {
    const usual = <usize>min(max(this.blockBytes << 1, SMALLEST_BLOCK), LARGEST_BLOCK);
    const block = malloc(max(size, usual) + LINK_BYTES);
    if (block == 0) return <usize>failOutOfMemory();
    store<usize>(block, this.lastBlock);
    this.lastBlock = block;
    this.blockBytes = <i32>usual;
    if (size < usual) {
      this.next = block + LINK_BYTES + size;
      this.end = block + LINK_BYTES + usual;
    }
    return block + LINK_BYTES;
  }
}
