import { calloc, free } from '../support/heap';
import { randomBytes } from '../support/random';
import { BlockMap } from './block-map';
import { charge } from './budget';
import { Image, IMAGE_BYTES } from './image';
import { Log } from './log';

/** What an entry takes in a map that is a quarter full, as it is after growing. */
export const ENTRY_BYTES = 32;

/** The file as it was at one moment, plus its own writes: the blocks in its map, and elsewhere the database's. */
@unmanaged
export class Branch {
  size: u64;
  /** The database's count of writes when the two last agreed. */
  openedAt: u64;
  digestKey0: u64;
  digestKey1: u64;
  id: i32;
  writtenBlocks: u32;
  /** The schema's version in the snapshot, to notice a branch that changes the schema. */
  schemaCookie: u32;
  changedSchema: bool;
  /** Its pages may not be published: it has held a broken deferred foreign key, or written a logged table. */
  needsReplay: bool;
  evicted: bool;
  /** It is that of a caller with no grant, and so the first to be evicted. */
  givesWay: bool;
  blocks: BlockMap;
  log: Log;

  static create(): Branch | null {
    const pointer = calloc(offsetof<Branch>() + offsetof<BlockMap>() + offsetof<Log>());
    if (pointer == 0) return null;
    const branch = changetype<Branch>(pointer);
    branch.blocks = changetype<BlockMap>(pointer + offsetof<Branch>());
    branch.log = changetype<Log>(pointer + offsetof<Branch>() + offsetof<BlockMap>());
    randomBytes(pointer + offsetof<Branch>('digestKey0'), 16);
    return branch;
  }

  /** What counts against the budget of one branch. Old blocks do not: other callers cause them. */
  get writtenBytes(): u64 {
    return <u64>this.writtenBlocks * IMAGE_BYTES + this.log.length + this.log.textBytes;
  }

  get heldBytes(): u64 {
    return <u64>this.blocks.count * IMAGE_BYTES + this.log.capacity + this.log.textBytes;
  }

  imageOf(block: u32): Image | null {
    return changetype<Image | null>(this.blocks.get(block));
  }

  /** Takes a reference to the image. False when the heap is full. */
  put(block: u32, image: Image): bool {
    const replaced = this.imageOf(block);
    if (!this.blocks.set(block, changetype<usize>(image))) return false;
    image.references++;
    if (image.written) this.writtenBlocks++;
    charge(ENTRY_BYTES);
    if (replaced) this.letGo(replaced);
    return true;
  }

  drop(block: u32): void {
    const image = this.imageOf(block);
    if (!image) return;
    this.blocks.remove(block);
    this.letGo(image);
  }

  dropBlocks(): void {
    for (let slot: u32 = 0; slot < this.blocks.capacity; slot++) {
      const image = this.blocks.valueAt(slot);
      if (image != 0) this.letGo(changetype<Image>(image));
    }
    this.blocks.release();
  }

  evict(): void {
    this.evicted = true;
    this.dropBlocks();
    this.log.discard();
  }

  dispose(): void {
    this.evict();
    free(changetype<usize>(this));
  }

  private letGo(image: Image): void {
    if (image.written) this.writtenBlocks--;
    charge(-ENTRY_BYTES);
    image.release();
  }
}
