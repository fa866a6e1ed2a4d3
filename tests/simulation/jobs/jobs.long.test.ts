import { expect, test } from 'vitest';
import { simulateJobs } from './simulate.ts';

test('a backfill does what its model does', async () => {
  const { trapped, upgrade, restore } = await simulateJobs({ seed: 1, steps: 200 });
  expect(Math.min(trapped, upgrade, restore)).toBeGreaterThan(0);
});
