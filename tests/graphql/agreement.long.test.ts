import { expect, test } from 'vitest';
import { checkAgreement } from './agreement.ts';

test('random documents get the results and the verdicts that graphql-js gives', async () => {
  const { answered, ...refused } = await checkAgreement(1, 400);
  expect(answered).toBeGreaterThan(120);
  for (const count of Object.values(refused)) expect(count).toBeGreaterThan(15);
});

test.each([2, 3])('random documents of seed %i agree with graphql-js', async (seed) => {
  expect((await checkAgreement(seed, 750)).answered).toBeGreaterThan(250);
});
