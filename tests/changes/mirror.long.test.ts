import { expect, test } from 'vitest';
import { mirror } from './mirror.ts';
import { installFeeds } from './support.ts';

test('replicas equal what their readers see, through a long run of random writes', async () => {
  const { followed, expired } = await mirror(await installFeeds(), { seed: 2, steps: 700 });
  // A feed that always said to read afresh would never be wrong.
  expect(followed).toBeGreaterThan(4 * expired);
  expect(expired).toBeGreaterThan(0);
});
