// The cycles that callers with no grant have spent in the last hour, minute by minute.

/** The present minute and the sixty before it, so that no hour is ever counted short. */
const MINUTES: u64 = 61;

const cyclesByMinute = memory.data(<i32>MINUTES * 8, 8);
let latestMinute: u64 = 0;
let total: u64 = 0;

export function cyclesSpent(minute: u64): u64 {
  for (let next = max(latestMinute + MINUTES, minute) - MINUTES + 1; next <= minute; next++) {
    total -= load<u64>(slotOf(next));
    store<u64>(slotOf(next), 0);
  }
  latestMinute = minute;
  return total;
}

export function recordCycles(minute: u64, cycles: u64): void {
  total = cyclesSpent(minute) + cycles;
  store<u64>(slotOf(minute), load<u64>(slotOf(minute)) + cycles);
}

function slotOf(minute: u64): usize {
  return cyclesByMinute + ((<usize>(minute % MINUTES)) << 3);
}
