import { calloc, free } from '../support/heap';

const SMALLEST = 16;

/** From block numbers to values that are never 0, by open addressing. Zeroed memory is an empty map. */
@unmanaged
export class BlockMap {
  slots: usize;
  capacity: u32;
  count: u32;

  get(block: u32): usize {
    return this.count == 0 ? 0 : this.valueAt(this.find(block));
  }

  /** False when the heap is full, which never stops a value from being replaced. */
  set(block: u32, value: usize): bool {
    if (this.get(block) == 0) {
      if (this.count << 1 >= this.capacity && !this.grow()) return false;
      this.count++;
    }
    this.fill(this.find(block), block, value);
    return true;
  }

  /** Removes a block that must be in the map. Entries that collided with it move up, so no tombstone is needed. */
  remove(block: u32): void {
    const mask = this.capacity - 1;
    let hole = this.find(block);
    for (let slot = (hole + 1) & mask; this.valueAt(slot) != 0; slot = (slot + 1) & mask) {
      if (((slot - this.home(this.blockAt(slot))) & mask) < ((slot - hole) & mask)) continue;
      this.fill(hole, this.blockAt(slot), this.valueAt(slot));
      hole = slot;
    }
    this.fill(hole, 0, 0);
    this.count--;
  }

  blockAt(slot: u32): u32 {
    return load<u32>(this.slots + (slot << 3));
  }

  /** 0 for an empty slot. */
  valueAt(slot: u32): usize {
    return load<usize>(this.slots + (slot << 3), 4);
  }

  release(): void {
    free(this.slots);
    this.slots = 0;
    this.capacity = 0;
    this.count = 0;
  }

  private home(block: u32): u32 {
    return (block * 0x9e3779b1) >> (clz(this.capacity) + 1);
  }

  private find(block: u32): u32 {
    let slot = this.home(block);
    while (this.valueAt(slot) != 0 && this.blockAt(slot) != block) slot = (slot + 1) & (this.capacity - 1);
    return slot;
  }

  private fill(slot: u32, block: u32, value: usize): void {
    store<u32>(this.slots + (slot << 3), block);
    store<usize>(this.slots + (slot << 3), value, 4);
  }

  private grow(): bool {
    const old = this.slots;
    const oldEnd = old + (this.capacity << 3);
    const capacity = max<u32>(SMALLEST, this.capacity << 1);
    const slots = calloc(capacity << 3);
    if (slots == 0) return false;
    this.slots = slots;
    this.capacity = capacity;
    for (let entry = old; entry < oldEnd; entry += 8) {
      const value = load<usize>(entry, 4);
      if (value != 0) this.fill(this.find(load<u32>(entry)), load<u32>(entry), value);
    }
    free(old);
    return true;
  }
}
