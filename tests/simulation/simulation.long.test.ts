import { expect, it } from 'vitest';
import { buildReleases } from './releases.ts';
import { simulate } from './simulate.ts';

/** A run that never meets one of these would pass for the wrong reason. */
const MUST_HAPPEN = [
  ...[
    'insert',
    'bulk insert',
    'insert, skipping',
    'upsert',
    'update',
    'increment',
    'connect',
    'disconnect',
  ].map((kind) => `done: ${kind}`),
  ...['Declared', 'Cascade', 'Restrict'].map((behavior) => `done: delete, ${behavior}`),
  ...['search', 'raw update', 'nested insert'].map((kind) => `done: ${kind}`),
  ...['batch', 'batch query', 'own method', 'function'].map((way) => `answered: ${way}`),
  ...[
    'ACCESS_DENIED',
    'BROKEN_REFERENCE',
    'STILL_REFERENCED',
    'UNIQUE_CONFLICT',
    'PRECONDITION_FAILED',
    'REFUSED',
    'FUNCTION_FAILED',
  ].map((code) => `refused: ${code}`),
  ...[
    'TRAP',
    'STORAGE_FULL',
    'OUT_OF_MEMORY',
    'late commit',
    'late request',
    'lost reply to a commit',
    'lost reply to a function',
  ].map((fault) => `fault: ${fault}`),
  ...[
    'committed alone',
    'committed after other writes',
    'conflict',
    'expired',
    'rolled back',
    'lost its rights',
  ].map((end) => `transaction: ${end}`),
  ...['insert', 'update', 'delete', 'equal', 'told to read afresh'].map((what) => `replica: ${what}`),
  ...['select', 'insert', 'nest', 'update', 'delete'].map((kind) => `under a policy: ${kind}`),
  ...['acted with all rights', "acted with the caller's rights", 'caught a refusal'].map(
    (what) => `function: ${what}`,
  ),
  ...['simple write', 'begin, write, commit'].map((what) => `routine: ${what}, beside open transactions`),
  "transaction: conflict, after its owner's seats changed",
  'access changed',
  'compressed message',
  'certified root: computed afresh',
  'idempotency key met again',
  'upgrade: done',
  'upgrade: refused',
  'backup: verified',
  'restore: done',
];

it('the canister equals the model through two runs of 2,000 steps with faults', async () => {
  const [releases, tally] = [await buildReleases(), {}];
  // One run of this length usually misses one of the rarer events.
  for (const seed of [1, 2]) simulate({ releases, seed, steps: 2000, tally });
  expect(MUST_HAPPEN.filter((what) => !tally[what])).toEqual([]);
});
