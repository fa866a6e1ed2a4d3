import { describe, expect, it } from 'vitest';
import { compareWithModel } from './agreement.ts';
import { IN_ANY_DATABASE, ON_THE_CANISTER } from './required.ts';
import { onCanister, underRandomPolicies } from './run.ts';
import { compareTwins } from './twins.ts';

const WRITES = ['insert', 'insertMany', 'upsert', 'upsertMany', 'update', 'delete'].flatMap((method) => [
  `${method} succeeds`,
  `${method} fails`,
]);

const expectDone = (counts, things) => expect(things.filter((thing) => !counts[thing])).toEqual([]);

describe('two databases that differ only in hidden data give the same replies', () => {
  it('in every form of request, by every way into the canister', async () => {
    expectDone(await onCanister(compareTwins, 1, 84), ON_THE_CANISTER);
  });

  it('under random policies', async () => {
    expectDone(await underRandomPolicies(compareTwins, 1, 40), IN_ANY_DATABASE);
  });
});

describe('policies agree with the model', () => {
  it('on the canister, where membership changes during transactions', async () => {
    expectDone(await onCanister(compareWithModel, 1, 25), [...WRITES, 'commit succeeds', 'commit fails']);
  });

  it('under random policies', async () => {
    expectDone(await underRandomPolicies(compareWithModel, 1, 20), [...WRITES, 'select succeeds']);
  });
});
