import { Region } from './region';

/** A journal or a temporary file. Its head is in the heap, after this record, and the rest in scratch extents. */
@unmanaged
export class ScratchFile {
  size: u64;
  position: u64;
  headBytes: u32;
  tail: Region;

  static bytesFor(headBytes: u32): usize {
    return RECORD_BYTES + headBytes;
  }

  /** An empty file, in memory of that size. */
  static at(pointer: usize, headBytes: u32): ScratchFile {
    memory.fill(pointer, 0, RECORD_BYTES);
    const file = changetype<ScratchFile>(pointer);
    file.headBytes = headBytes;
    file.tail = changetype<Region>(pointer + offsetof<ScratchFile>());
    return file;
  }

  /** Returns the bytes read. */
  read(offset: u64, target: usize, length: u32): u32 {
    if (offset >= this.size) return 0;
    const count = <u32>min<u64>(length, this.size - offset);
    const inHead = this.bytesInHead(offset, count);
    if (inHead > 0) memory.copy(target, this.head(offset), inHead);
    if (inHead < count) this.tail.read(offset + inHead - this.headBytes, target + inHead, count - inHead);
    return count;
  }

  write(offset: u64, source: usize, length: u32): bool {
    const inHead = this.bytesInHead(offset, length);
    if (
      inHead < length &&
      !this.tail.write(offset + inHead - this.headBytes, source + inHead, length - inHead)
    ) {
      return false;
    }
    if (offset > this.size) this.zeroHeadUpTo(offset);
    if (inHead > 0) memory.copy(this.head(offset), source, inHead);
    this.size = max(this.size, offset + length);
    return true;
  }

  resize(size: u64): bool {
    if (!this.tail.resize(size > this.headBytes ? size - this.headBytes : 0)) return false;
    if (size > this.size) this.zeroHeadUpTo(size);
    this.size = size;
    return true;
  }

  releaseTail(): void {
    this.resize(0);
    this.tail.release();
  }

  private zeroHeadUpTo(end: u64): void {
    const count = this.bytesInHead(this.size, end - this.size);
    if (count > 0) memory.fill(this.head(this.size), 0, count);
  }

  private bytesInHead(offset: u64, length: u64): u32 {
    return offset < this.headBytes ? <u32>min<u64>(length, this.headBytes - offset) : 0;
  }

  private head(offset: u64): usize {
    return changetype<usize>(this) + RECORD_BYTES + <usize>offset;
  }
}

export const RECORD_BYTES = offsetof<ScratchFile>() + offsetof<Region>();
