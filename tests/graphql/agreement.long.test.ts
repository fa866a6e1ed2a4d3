import { expect, test } from 'vitest';
import { checkAgreement } from './agreement.ts';

test.each([2, 3])('random documents of seed %i agree with graphql-js', async (seed) => {
  expect((await checkAgreement(seed, 750)).answered).toBeGreaterThan(250);
});
