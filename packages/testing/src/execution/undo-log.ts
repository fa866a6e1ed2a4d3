import { BLOCK_BYTES } from '../limits.ts';

const SLOTS_PER_SLAB = 256;
const KEPT_SLABS = 16;

/** The old contents of stable memory's blocks, in the order in which they were first overwritten. */
export class UndoLog {
  private readonly slabs: Uint8Array[] = [];
  private readonly entries: { position: number; old: Uint8Array }[] = [];

  get length(): number {
    return this.entries.length;
  }

  save(position: number, contents: Uint8Array): void {
    const slot = this.entries.length;
    const slab = (this.slabs[Math.floor(slot / SLOTS_PER_SLAB)] ??= new Uint8Array(
      BLOCK_BYTES * SLOTS_PER_SLAB,
    ));
    const start = (slot % SLOTS_PER_SLAB) * BLOCK_BYTES;
    slab.set(contents, start);
    this.entries.push({ position, old: slab.subarray(start, start + contents.length) });
  }

  /** Restores all that was saved after the first `length` entries. Newest first, so that the oldest contents win. */
  unwind(length: number, restore: (position: number, old: Uint8Array) => void): void {
    for (const { position, old } of this.entries.splice(length).reverse()) restore(position, old);
  }

  clear(): void {
    this.entries.length = 0;
    this.slabs.length = Math.min(this.slabs.length, KEPT_SLABS);
  }
}
