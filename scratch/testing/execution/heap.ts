import { BLOCK_BYTES, BLOCKS_PER_PAGE, PAGE_BYTES } from '../limits.ts';
import { HEAP_BASE, READ_MAP, RESERVED_PAGES, WRITE_MAP } from '../module/host-memory-map.ts';
import { Trap, violation } from '../rejection.ts';
import { OVERHANG_BYTES, UndoLog } from './undo-log.ts';

const ZERO_PAGE = new Uint8Array(PAGE_BYTES);

/** A copy of a heap, page by page. */
export type HeapImage = readonly Uint8Array[];

export function outOfBounds(): Trap {
  return new Trap('trapped', 'Canister trapped: heap out of bounds');
}

/** A canister's Wasm memory, with what the current execution has read and written of it. */
export class Heap {
  /** The whole memory, the host's bookkeeping included. */
  bytes: Uint8Array;
  /** Off while the module is being installed: a failure then throws the whole instance away. */
  undoable = false;
  readonly writtenPages = new Set<number>();
  private readonly writtenBlocks: number[] = [];
  private readonly undo = new UndoLog();
  private size: number;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly sizeGlobal: WebAssembly.Global,
    private readonly maxPages: number,
  ) {
    this.bytes = new Uint8Array(memory.buffer);
    this.size = this.allocatedPages;
  }

  get byteLength(): number {
    return this.size * PAGE_BYTES;
  }

  /** The memory's real size. Wasm memory cannot shrink, so after growth is undone this is more than the canister sees. */
  private get allocatedPages(): number {
    return this.bytes.length / PAGE_BYTES - RESERVED_PAGES;
  }

  grow(added: number): number {
    this.checkBounds();
    const before = this.size;
    if (before + added > this.maxPages) return -1;
    if (before + added > this.allocatedPages) {
      this.memory.grow(before + added - this.allocatedPages);
      this.bytes = new Uint8Array(this.memory.buffer);
    }
    this.resize(before + added);
    // A store that starts in the old last block can now reach into the new page, whose first bytes were not saved with that block.
    if (added > 0) this.save(HEAP_BASE + before * PAGE_BYTES, OVERHANG_BYTES);
    return before;
  }

  /** Called before an execution's first write to a block. */
  beforeWrite(block: number): void {
    const page = Math.floor(block / BLOCKS_PER_PAGE);
    if (page >= this.size) throw outOfBounds();
    this.bytes[WRITE_MAP + block] = 1;
    this.bytes[READ_MAP + page] = 1;
    this.writtenBlocks.push(block);
    this.writtenPages.add(page);
    (globalThis as any).wp?.add(page);
    this.save(HEAP_BASE + block * BLOCK_BYTES, BLOCK_BYTES + OVERHANG_BYTES);
  }

  /** A view for a system call to read. It is valid until the canister runs again. */
  readable(address: number, length: number): Uint8Array {
    const view = this.view(address, length);
    if (address < 2 ** 25 && length)
      this.bytes.fill(1, 1572864 + (address >> 6), 1572864 + ((address + length + 63) >> 6));
    const first = READ_MAP + Math.floor(address / PAGE_BYTES);
    if (length > 0) this.bytes.fill(1, first, READ_MAP + Math.ceil((address + length) / PAGE_BYTES));
    return view;
  }

  /** A view for a system call to fill. */
  writable(address: number, length: number): Uint8Array {
    const view = this.view(address, length);
    if (address < 2 ** 25 && length)
      this.bytes.fill(1, 1572864 + (address >> 6), 1572864 + ((address + length + 63) >> 6));
    const end = length > 0 ? address + length : 0;
    for (let block = Math.floor(address / BLOCK_BYTES); block * BLOCK_BYTES < end; block++) {
      if (this.bytes[WRITE_MAP + block] === 0) this.beforeWrite(block);
    }
    return view;
  }

  touchedPages(): number {
    const { bytes } = this;
    let count = 0;
    for (let at = READ_MAP, end = READ_MAP + this.size; at < end; at++) count += bytes[at] ?? 0;
    return count;
  }

  /** Traps if the canister has used pages whose growth was undone. They are still allocated, so Wasm itself does not. */
  checkBounds(): void {
    const { bytes, size, allocatedPages } = this;
    if (size === allocatedPages) return;
    const end = HEAP_BASE + this.byteLength;
    const wasRead = bytes.subarray(READ_MAP + size, READ_MAP + allocatedPages).includes(1);
    if (wasRead || bytes.subarray(end, end + OVERHANG_BYTES).some((byte) => byte !== 0)) throw outOfBounds();
  }

  forgetAccesses(): void {
    this.bytes.fill(0, READ_MAP, WRITE_MAP);
    for (const block of this.writtenBlocks) this.bytes[WRITE_MAP + block] = 0;
    this.writtenBlocks.length = 0;
    this.writtenPages.clear();
  }

  /** Returns a function that puts the heap back as it is now. Call it between executions. */
  checkpoint(): () => void {
    const { size } = this;
    const { length } = this.undo;
    return () => {
      this.undo.unwind(length, (position, old) => this.bytes.set(old, position));
      this.resize(size);
    };
  }

  /** Gives up every checkpoint. */
  commit(): void {
    this.undo.clear();
  }

  /** Most of a heap is zeros, and those pages share one array. */
  image(): HeapImage {
    return Array.from({ length: this.size }, (_, page) => {
      const bytes = this.view(page * PAGE_BYTES, PAGE_BYTES);
      return Buffer.compare(bytes, ZERO_PAGE) === 0 ? ZERO_PAGE : bytes.slice();
    });
  }

  /** Fills a new heap from an image. */
  restore(image: HeapImage): void {
    const initialPages = this.size;
    if (image.length > initialPages && this.grow(image.length - initialPages) < 0) {
      throw new RangeError(`The module's memory cannot hold the ${image.length} pages of the heap.`);
    }
    image.forEach((bytes, page) => {
      if (bytes !== ZERO_PAGE || page < initialPages) this.view(page * PAGE_BYTES, PAGE_BYTES).set(bytes);
    });
  }

  private save(position: number, length: number): void {
    if (this.undoable) this.undo.save(position, this.bytes.subarray(position, position + length));
  }

  private resize(pages: number): void {
    this.size = pages;
    this.sizeGlobal.value = pages;
  }

  private view(address: number, length: number): Uint8Array {
    if (address + length > this.byteLength) {
      throw violation(`a system call was given ${length} bytes at ${address}, outside the heap.`);
    }
    return this.bytes.subarray(HEAP_BASE + address, HEAP_BASE + address + length);
  }
}
