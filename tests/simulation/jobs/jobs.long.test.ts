import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PLANTED_FAULTS } from './faults.ts';
import { simulateJobs } from './simulate.ts';

test('a backfill does what its model does', async () => {
  const { trapped, upgrade, restore } = await simulateJobs({ seed: 1, steps: 200 });
  expect(Math.min(trapped, upgrade, restore)).toBeGreaterThan(0);
});

test('each planted fault still has its place in the source', () => {
  for (const { file, text } of Object.values(PLANTED_FAULTS))
    expect(readFileSync(file, 'utf8').split(text).length - 1, `${file}: ${text}`).toBe(1);
});
