import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { extentCount, failStorageFull, giveExtent, secureExtents, takeExtent } from './extents';
import {
  DESCRIPTOR_BYTES,
  EXTENT_BITS,
  EXTENT_BYTES,
  MAP_OFFSET,
  MOST_EXTENTS,
  NAME_BYTES,
  POSITION_BITS,
} from './format';
import { readStable, storeStable, writeStable, zeroStable } from './stable';

/** A run of bytes over extents of stable memory. The buffer that it extends lists them, in order. */
@unmanaged
export class Region extends ByteBuffer {
  /** Its number in the header. 0 is scratch, which the header calls free, as it never outlives the heap. */
  id: u32;
  size: u64;

  /** The caller must keep the range within the region's size. */
  read(offset: u64, target: u64, length: u64): void {
    while (length > 0) {
      const count = min(length, EXTENT_BYTES - (offset & (EXTENT_BYTES - 1)));
      readStable(target, this.locate(offset), count);
      offset += count;
      target += count;
      length -= count;
    }
  }

  /** Grows if it must. A failure changes nothing. */
  write(offset: u64, source: u64, length: u64): bool {
    if (offset + length > this.size && !this.growTo(offset + length, offset)) return false;
    while (length > 0) {
      const count = min(length, EXTENT_BYTES - (offset & (EXTENT_BYTES - 1)));
      writeStable(this.locate(offset), source, count);
      offset += count;
      source += count;
      length -= count;
    }
    return true;
  }

  /** Added bytes are zeros. */
  resize(size: u64): bool {
    if (size > this.size) return this.growTo(size, size);
    while (<u64>(this.length >> 2) > extentsFor(size)) {
      this.length -= 4;
      const extent = load<u32>(this.data + this.length);
      if (this.id != 0) storeStable<u32>(mapEntry(extent), 0);
      giveExtent(extent);
    }
    if (size < this.size) this.setSize(size);
    return true;
  }

  /** Grows the region, and zeroes the new bytes up to `zeroEnd`. The caller is about to write the rest. */
  private growTo(size: u64, zeroEnd: u64): bool {
    const firstUnused = extentCount();
    if (!this.addExtents(extentsFor(size))) return false;
    for (let offset = this.size; offset < zeroEnd;) {
      const count = min(zeroEnd - offset, EXTENT_BYTES - (offset & (EXTENT_BYTES - 1)));
      const address = this.locate(offset);
      if (address >> EXTENT_BITS < firstUnused) zeroStable(address, count);
      offset += count;
    }
    this.setSize(size);
    return true;
  }

  private addExtents(total: u64): bool {
    if (total > MOST_EXTENTS) return failStorageFull();
    let position = (<u32>this.length) >> 2;
    if (total <= position) return true;
    const wanted = <u32>total - position;
    if (!this.reserve(wanted << 2)) return failOutOfMemory();
    if (!secureExtents(wanted)) return false;
    for (; position < total; position++) {
      const extent = takeExtent();
      this.push<u32>(extent);
      if (this.id != 0) storeStable<u32>(mapEntry(extent), (this.id << POSITION_BITS) | position);
    }
    return true;
  }

  private setSize(size: u64): void {
    this.size = size;
    if (this.id != 0) storeStable<u64>(this.id * DESCRIPTOR_BYTES + NAME_BYTES, size);
  }

  private locate(offset: u64): u64 {
    const extent = <u64>load<u32>(this.data + ((<usize>(offset >> EXTENT_BITS)) << 2));
    return (extent << EXTENT_BITS) | (offset & (EXTENT_BYTES - 1));
  }
}

export function extentsFor(bytes: u64): u64 {
  return (bytes + EXTENT_BYTES - 1) >> EXTENT_BITS;
}

export function mapEntry(extent: u32): u64 {
  return MAP_OFFSET + ((<u64>extent) << 2);
}
