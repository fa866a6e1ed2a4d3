import { BLOCK_BYTES, BLOCKS_PER_PAGE, PAGE_BYTES } from '../limits.ts';
import { UndoLog } from './undo-log.ts';

const ZERO_PAGE = new Uint8Array(PAGE_BYTES);

/** The blocks that one execution has accessed, as a bit mask for each page. */
export class BlockSet {
  readonly pages = new Map<number, number>();
  blocks = 0;

  /** Returns whether the block is new to the set. */
  add(block: number): boolean {
    const page = Math.floor(block / BLOCKS_PER_PAGE);
    const bit = 1 << (block % BLOCKS_PER_PAGE);
    const mask = this.pages.get(page) ?? 0;
    if (mask & bit) return false;
    this.pages.set(page, mask | bit);
    this.blocks++;
    return true;
  }
}

/** A canister's stable memory. Only pages that have been written take up room. */
export class StableMemory {
  pages = 0;
  /** When set, it collects the number of each block that is written, for whoever keeps a copy. */
  changedBlocks: Set<number> | undefined;
  touched = new BlockSet();
  written = new BlockSet();
  readonly contents = new Map<number, Uint8Array>();
  private readonly undo = new UndoLog();

  get byteLength(): number {
    return this.pages * PAGE_BYTES;
  }

  /** Notes an execution's access, and keeps the old contents of what it is about to overwrite. */
  noteAccess(offset: number, length: number, isWrite: boolean): void {
    for (let block = Math.floor(offset / BLOCK_BYTES); block * BLOCK_BYTES < offset + length; block++) {
      this.touched.add(block);
      if (!isWrite || !this.written.add(block)) continue;
      const page = this.contents.get(Math.floor(block / BLOCKS_PER_PAGE)) ?? ZERO_PAGE;
      const start = (block % BLOCKS_PER_PAGE) * BLOCK_BYTES;
      this.undo.save(block * BLOCK_BYTES, page.subarray(start, start + BLOCK_BYTES));
      this.changedBlocks?.add(block);
    }
  }

  read(offset: number, target: Uint8Array): Uint8Array {
    eachPage(offset, target.length, (page, start, done, count) => {
      target.set((this.contents.get(page) ?? ZERO_PAGE).subarray(start, start + count), done);
    });
    return target;
  }

  write(offset: number, source: Uint8Array): void {
    eachPage(offset, source.length, (page, start, done, count) => {
      const bytes = this.contents.get(page) ?? new Uint8Array(PAGE_BYTES);
      bytes.set(source.subarray(done, done + count), start);
      this.contents.set(page, bytes);
    });
  }

  copy(): StableMemory {
    const copy = new StableMemory();
    copy.pages = this.pages;
    for (const [page, bytes] of this.contents) copy.contents.set(page, bytes.slice());
    return copy;
  }

  forgetAccesses(): void {
    this.touched = new BlockSet();
    this.written = new BlockSet();
  }

  /** Returns a function that puts the memory back as it is now. Call it between executions. */
  checkpoint(): () => void {
    const { pages } = this;
    const { length } = this.undo;
    return () => {
      this.undo.unwind(length, (position, old) => this.write(position, old));
      this.pages = pages;
    };
  }

  /** Gives up every checkpoint. */
  commit(): void {
    this.undo.clear();
  }
}

function eachPage(
  offset: number,
  length: number,
  visit: (page: number, start: number, done: number, count: number) => void,
): void {
  for (let done = 0; done < length;) {
    const start = (offset + done) % PAGE_BYTES;
    const count = Math.min(PAGE_BYTES - start, length - done);
    visit(Math.floor((offset + done) / PAGE_BYTES), start, done, count);
    done += count;
  }
}
