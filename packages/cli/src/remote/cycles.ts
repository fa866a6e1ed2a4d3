import type { Metrics } from '#client';
import { idleCyclesPerDay, MiB } from '#testing';

/** The part of the management canister's `canister_status` that says what a canister pays at rest. */
export interface CanisterStatus {
  idle_cycles_burned_per_day: bigint;
  reserved_cycles: bigint;
  settings: { freezing_threshold: bigint };
}

/** How long a canister's cycles last if it gets no calls. */
export interface CyclesOutlook {
  /** Until none are left, and the IC deletes the data. Null where storage is free. */
  daysOfCycles: number | null;
  /** Until it falls below its freezing threshold, and refuses calls. */
  daysUntilFrozen: number | null;
  /** The figures are from published prices and the default threshold, since the IC tells only controllers. */
  daysAreEstimated: boolean;
}

const DAY_SECONDS = 86_400n;
const DEFAULT_THRESHOLD_SECONDS = 30n * DAY_SECONDS;
/** The module, the interpreter's heap and the engine's fixed memory, which `metrics` does not report. */
const OTHER_MEMORY_BYTES = 24 * MiB;

export function cyclesOutlook(
  { cycles, stableBytes, heapBytes }: Pick<Metrics, 'cycles' | 'stableBytes' | 'heapBytes'>,
  status: CanisterStatus | undefined,
): CyclesOutlook {
  const daysAreEstimated = !status;
  const perDay =
    status?.idle_cycles_burned_per_day ?? idleCyclesPerDay(stableBytes + heapBytes + OTHER_MEMORY_BYTES);
  if (perDay === 0n) return { daysOfCycles: null, daysUntilFrozen: null, daysAreEstimated };
  const seconds = ((cycles + (status?.reserved_cycles ?? 0n)) * DAY_SECONDS) / perDay;
  const unfrozen = seconds - (status?.settings.freezing_threshold ?? DEFAULT_THRESHOLD_SECONDS);
  return {
    daysOfCycles: Number(seconds / DAY_SECONDS),
    daysUntilFrozen: Math.max(0, Number(unfrozen / DAY_SECONDS)),
    daysAreEstimated,
  };
}
