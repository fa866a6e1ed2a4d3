// The seeds go on from those of coverage.long.test.ts.
import { expect, it } from 'vitest';
import { compareWithModel } from './agreement.ts';
import { onCanister, underRandomPolicies } from './run.ts';
import { compareTwins } from './twins.ts';

it.each([
  ['two databases give the same replies on the canister', onCanister, compareTwins, 17, 40],
  ['two databases give the same replies under random policies', underRandomPolicies, compareTwins, 6, 20],
  ['the canister agrees with the model', onCanister, compareWithModel, 11, 20],
  ['random policies agree with the model', underRandomPolicies, compareWithModel, 7, 20],
])('%s', async (_, run, property, first, seeds) => {
  const counts = await run(property, first, seeds);
  expect(counts['update succeeds']).toBeGreaterThan(seeds);
});
