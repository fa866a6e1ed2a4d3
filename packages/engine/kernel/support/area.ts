const CHUNK_BITS = 8;
const CHUNK_BYTES: u32 = 1 << CHUNK_BITS;
/** As in the C allocator, a block's size is in the word before it, and blocks are aligned to 8 bytes. */
const HEADER_BYTES: u32 = 8;

/**
 * Memory within one page of the IC, for blocks that are used together. It is handed out in order. Each chunk counts
 * the blocks that reach into it, and is used again when none is left.
 */
@unmanaged
export class Area {
  /** A byte for each chunk. */
  private counts: usize;
  private start: usize;
  private chunks: u32;
  /** The offset of the next block. The rest of its chunk is free. */
  private next: u32;
  private emptyChunks: u32;

  /** The memory must be zeroed. */
  open(start: usize, bytes: u32): void {
    this.counts = start;
    this.start = start + CHUNK_BYTES;
    this.chunks = this.emptyChunks = (bytes >> CHUNK_BITS) - 1;
  }

  get freeBytes(): u32 {
    return this.emptyChunks << CHUNK_BITS;
  }

  /** Returns 0 if there is no room. */
  take(size: usize): usize {
    if (size >= this.freeBytes) return 0;
    const bytes = (max<u32>(<u32>size, 1) + HEADER_BYTES + 7) & ~7;
    const offset = this.findRoom(bytes);
    if (offset < 0) return 0;
    this.next = offset + bytes;
    for (let chunk = offset >> CHUNK_BITS; chunk << CHUNK_BITS < <i32>this.next; chunk++) {
      const count = load<u8>(this.counts + chunk);
      store<u8>(this.counts + chunk, count + 1);
      if (count == 0) this.emptyChunks--;
    }
    const pointer = this.start + offset + HEADER_BYTES;
    store<u32>(pointer - 4, bytes);
    return pointer;
  }

  /** The next block goes in the first room that there is. */
  rewind(): void {
    this.next = 0;
  }

  giveBack(pointer: usize): void {
    const offset = <u32>(pointer - HEADER_BYTES - this.start);
    const end = offset + load<u32>(pointer - 4);
    if (end == this.next) this.next = offset;
    for (let chunk = offset >> CHUNK_BITS; chunk << CHUNK_BITS < end; chunk++) {
      const count = load<u8>(this.counts + chunk) - 1;
      store<u8>(this.counts + chunk, count);
      if (count == 0) this.emptyChunks++;
    }
  }

  /** The offset of so many free bytes, or -1. It looks from `next` to the end, and then from the start. */
  private findRoom(bytes: u32): i32 {
    const found = this.findRoomFrom(this.next, bytes);
    return found >= 0 ? found : this.findRoomFrom(0, bytes);
  }

  private findRoomFrom(offset: u32, bytes: u32): i32 {
    let chunk = (offset + CHUNK_BYTES - 1) >> CHUNK_BITS;
    while (offset + bytes <= this.chunks << CHUNK_BITS) {
      if (chunk << CHUNK_BITS >= offset + bytes) return offset;
      // A bit for each of the next 16 chunks that is empty.
      const empty = i8x16.bitmask(i8x16.eq(v128.load(this.counts + chunk), i8x16.splat(0)));
      if (empty & 1) {
        chunk += ctz(~empty);
      } else {
        chunk += ctz(empty | (1 << 16));
        offset = chunk << CHUNK_BITS;
      }
    }
    return -1;
  }
}
