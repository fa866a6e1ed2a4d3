import { expect, test } from 'vitest';
import { cyclesOutlook } from '../../packages/cli/src/remote/cycles.ts';

const metrics = (cycles, stableBytes = 0) => ({ cycles, stableBytes, heapBytes: 8 * 2 ** 20 });
const status = (perDay, reserved = 0n) => ({
  idle_cycles_burned_per_day: perDay,
  reserved_cycles: reserved,
  settings: { freezing_threshold: 90n * 86_400n },
});

test.each([
  [1000n, status(10n), 100, 10],
  [1009n, status(10n), 100, 10],
  [1000n, status(10n, 200n), 120, 30],
  [500n, status(10n), 50, 0],
  [500n, status(0n), null, null],
])("%d cycles, by the IC's figures %#", (cycles, figures, daysOfCycles, daysUntilFrozen) => {
  expect(cyclesOutlook(metrics(cycles), figures)).toEqual({
    daysOfCycles,
    daysUntilFrozen,
    daysAreEstimated: false,
  });
});

test('without them, the days follow from the size and the prices', () => {
  // 1 GiB in all, which with the fee for the canister is 327,500 cycles a second.
  const outlook = cyclesOutlook(metrics(327_500n * 86_400n * 100n, (1024 - 32) * 2 ** 20), undefined);
  expect(outlook).toEqual({ daysOfCycles: 100, daysUntilFrozen: 70, daysAreEstimated: true });
});
