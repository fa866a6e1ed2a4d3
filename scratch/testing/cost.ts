/** Pages of 64 KiB, counted afresh in each execution. A written page is also a touched one. */
export interface PageCounts {
  heapTouched: number;
  heapWritten: number;
  stableTouched: number;
  stableWritten: number;
}

/** What a call cost the canister that answered it, its callbacks included. */
export interface CallCost {
  /** Wasm instructions and system calls, and page charges if they are on. `inspect_message` is left out. */
  instructions: number;
  /** The fees for receiving the call, executing it and making further calls. A query is free. */
  cycles: number;
  pages: PageCounts;
}

export function noCost(): CallCost {
  return {
    instructions: 0,
    cycles: 0,
    pages: { heapTouched: 0, heapWritten: 0, stableTouched: 0, stableWritten: 0 },
  };
}

export function addCost(total: CallCost, { instructions, cycles, pages }: CallCost): void {
  total.instructions += instructions;
  total.cycles += cycles;
  total.pages.heapTouched += pages.heapTouched;
  total.pages.heapWritten += pages.heapWritten;
  total.pages.stableTouched += pages.stableTouched;
  total.pages.stableWritten += pages.stableWritten;
}
