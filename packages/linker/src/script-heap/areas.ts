// The IC charges a call for each 64 KiB page that it touches, and QuickJS's allocator spreads the few blocks that a
// call needs over all of its heap. So two areas stand before that allocator: a nursery, for the blocks that a call
// makes, and a packed area, for those of the start that calls are known to use.
import { PAGE_BYTES } from '../wasm/module.ts';

/** Addresses in the canister's memory, in rising order. */
export interface Areas {
  /** How many blocks each place in the program has asked for during the start. */
  counters: number;
  /** The table of the blocks to pack. */
  table: number;
  nursery: number;
  /** The nursery's lists of free blocks. It fills downward from here, so it shares a page with the packed area. */
  freeLists: number;
  packed: number;
  /** From here on, the memory is the allocator's. */
  end: number;
}

export const COUNTER_BITS = 17;
export const TABLE_BITS = 15;
/** An entry of the table has a block's key, its size and its address. */
export const ENTRY = { bytes: 12, key: 0, size: 4, address: 8 };
/** As C's allocator has it. */
export const ALIGNMENT = 16;
/** A multiple of the alignment. It includes the word before a block, which holds its size. */
export const LARGEST_IN_NURSERY = 2048;

const NURSERY_BYTES = 1.5 * PAGE_BYTES;
const PACKED_BYTES = 20 * PAGE_BYTES;

export function areasFrom(start: number): Areas {
  const table = start + (2 << COUNTER_BITS);
  const nursery = table + (ENTRY.bytes << TABLE_BITS);
  const freeLists = nursery + NURSERY_BYTES;
  const packed = freeLists + LARGEST_IN_NURSERY / 4 + ALIGNMENT;
  const end = Math.floor((packed + PACKED_BYTES) / PAGE_BYTES) * PAGE_BYTES;
  return { counters: start, table, nursery, freeLists, packed, end };
}
