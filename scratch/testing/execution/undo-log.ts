import { BLOCK_BYTES } from '../limits.ts';

/** A store counts as a write to the block where it starts, but may reach this far into the next. So this much more is saved. */
export const OVERHANG_BYTES = 16;
const SLOT_BYTES = BLOCK_BYTES + OVERHANG_BYTES;
const SLOTS_PER_SLAB = 256;
const KEPT_SLABS = 16;

/** The old contents of blocks, in the order in which they were first overwritten. */
export class UndoLog {
  private readonly slabs: Uint8Array[] = [];
  private readonly entries: { position: number; old: Uint8Array }[] = [];

  get length(): number {
    return this.entries.length;
  }

  save(position: number, contents: Uint8Array): void {
    const slot = this.entries.length;
    const slab = (this.slabs[Math.floor(slot / SLOTS_PER_SLAB)] ??= new Uint8Array(
      SLOT_BYTES * SLOTS_PER_SLAB,
    ));
    const start = (slot % SLOTS_PER_SLAB) * SLOT_BYTES;
    slab.set(contents, start);
    this.entries.push({ position, old: slab.subarray(start, start + contents.length) });
  }

  /** Restores all that was saved after the first `length` entries. Newest first, so where two overlap the older wins. */
  unwind(length: number, restore: (position: number, old: Uint8Array) => void): void {
    for (const { position, old } of this.entries.splice(length).reverse()) restore(position, old);
  }

  clear(): void {
    this.entries.length = 0;
    this.slabs.length = Math.min(this.slabs.length, KEPT_SLABS);
  }
}
