// To reach these limits on a canister takes minutes, so the instruction counter is a stand-in here.
import { expect, test, vi } from 'vitest';
import { shapesPart } from '../../packages/canister/src/azle/recorded-shapes.ts';

const canister = vi.hoisted(() => ({ instructions: 0, log: [] }));
vi.mock('#canister/azle', async (original) => ({
  ...(await original()),
  performanceCounter: () => BigInt(canister.instructions),
}));
vi.mock('../../packages/canister/src/ic.ts', () => ({
  ic: () => ({ isController: () => false }),
  log: (line) => canister.log.push(line),
}));

/** How many of two shapes are planned, if so much was spent before and each plan costs so much. */
function planned(spent, costOfPlan) {
  Object.assign(canister, { instructions: spent, log: [] });
  let count = 0;
  const pin = () => {
    count++;
    canister.instructions += costOfPlan;
  };
  const database = {
    engine: { storage: { usage: () => ({ heapBytes: 0, heapLimitBytes: 8 }) } },
    programs: { find: () => undefined, pin },
    remoteAccess: { full: { hasRights: true }, signedIn: {}, anonymous: {} },
  };
  const shapes = ['first', 'second'].map((shape) => ['batch', shape]);
  shapesPart(shapes)({ database }, { tables: new Map() });
  return count;
}

test('planning goes on at 5 billion instructions, and stops past them', () => {
  expect([planned(1e9, 5e9), canister.log]).toEqual([2, []]);
  expect(planned(1e9, 5e9 + 1)).toBe(1);
  expect(canister.log).toEqual([expect.stringContaining('Planned 1 of 2')]);
});

test('planning goes on when the upgrade has taken 250 billion, and stops past that', () => {
  expect(planned(250e9, 0)).toBe(2);
  expect(planned(250e9 + 1, 0)).toBe(0);
});
