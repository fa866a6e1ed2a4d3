import { describe, expect, it } from 'vitest';
import { compareWithModel } from './agreement.ts';
import { onCanister, underRandomPolicies } from './run.ts';
import { compareTwins } from './twins.ts';

const WRITES = ['insertMany', 'upsertMany', 'update', 'delete'].flatMap((method) => [
  `${method} succeeds`,
  `${method} fails`,
]);
const READS = ['select succeeds', 'join succeeds', 'aggregate succeeds', 'pages succeeds', 'page fails'];

/** A run that did none of some thing has shown nothing about it. */
const expectDone = (counts, things) => expect(things.filter((thing) => !counts[thing])).toEqual([]);

describe('two databases that differ only in hidden data give the same replies', () => {
  it('on the canister', async () => {
    const ways = [
      'query calls',
      'update calls by a shortcut',
      'commit succeeds',
      'hidden writes during a transaction',
    ];
    expectDone(await onCanister(compareTwins, 1, 16), [...READS, ...WRITES, ...ways]);
  });

  it('under random policies', async () => {
    expectDone(await underRandomPolicies(compareTwins, 1, 5), [...READS, ...WRITES]);
  });
});

describe('policies agree with the model', () => {
  it('on the canister, where membership changes during transactions', async () => {
    expectDone(await onCanister(compareWithModel, 1, 10), [...WRITES, 'commit succeeds', 'commit fails']);
  });

  it('under random policies', async () => {
    expectDone(await underRandomPolicies(compareWithModel, 1, 6), [...WRITES, 'select succeeds']);
  });
});
