import { HEAP_BASE, LINE_BYTES } from '../module/host-memory-map.ts';

/** A store counts as a write to the line where it starts, but may reach this far into the next. So this much more is saved. */
export const OVERHANG_BYTES = 16;
const SAVED_WORDS = (LINE_BYTES + OVERHANG_BYTES) / 4;
/** A slot holds the saved words, and then the index of the first. */
const SLOT_WORDS = SAVED_WORDS + 1;
const SLOTS_PER_SLAB = 4096;
const KEPT_SLABS = 16;
const [BASE_WORD, LINE_WORDS] = [HEAP_BASE / 4, LINE_BYTES / 4];

/** The old contents of a heap's lines. They are copied word by word: making a view for `set` takes longer. */
export class SavedLines {
  length = 0;
  private readonly slabs: Int32Array[] = [];

  save(line: number, memory: Int32Array): void {
    const slot = this.length++;
    const slab = (this.slabs[Math.floor(slot / SLOTS_PER_SLAB)] ??= new Int32Array(
      SLOT_WORDS * SLOTS_PER_SLAB,
    ));
    const start = (slot % SLOTS_PER_SLAB) * SLOT_WORDS;
    const first = BASE_WORD + line * LINE_WORDS;
    slab[start + SAVED_WORDS] = first;
    // Past the memory's end lie the zeros that growth would bring.
    const count = Math.min(SAVED_WORDS, memory.length - first);
    copyWords(memory, first, slab, start, count);
    if (count < SAVED_WORDS) slab.fill(0, start + count, start + SAVED_WORDS);
  }

  /** Restores all that was saved after the first `length` lines. Newest first, so where two overlap the older wins. */
  unwind(length: number, memory: Int32Array): void {
    while (this.length > length) {
      const slot = --this.length;
      const slab = this.slabs[Math.floor(slot / SLOTS_PER_SLAB)] as Int32Array;
      const start = (slot % SLOTS_PER_SLAB) * SLOT_WORDS;
      const first = slab[start + SAVED_WORDS] as number;
      copyWords(slab, start, memory, first, Math.min(SAVED_WORDS, memory.length - first));
    }
  }

  clear(): void {
    this.length = 0;
    if (this.slabs.length > KEPT_SLABS) this.slabs.length = KEPT_SLABS;
  }
}

function copyWords(source: Int32Array, from: number, target: Int32Array, to: number, count: number): void {
  for (let at = 0; at < count; at++) target[to + at] = source[from + at] as number;
}
