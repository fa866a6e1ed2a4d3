import { expect, test } from 'vitest';
import { killAtEveryStep, simulate } from './simulate.ts';

test('a mover may be killed at any step, and another finishes its move', async () => {
  const calls = await killAtEveryStep();
  const steps = [
    'begin',
    'send',
    'receive',
    'readPage',
    'writePage',
    'fence',
    'install',
    'decide',
    'end',
    'finish',
  ];
  expect(calls).toEqual(expect.arrayContaining(steps));
});

test('no write is lost or applied twice among two movers, lost calls, stale maps and upgrades', async () => {
  const counts = await simulate(1, 1000);
  for (const event of ['moves', 'kills', 'upgrades', 'lostReply', 'late', 'twice', 'transact', 'readAll'])
    expect(counts[event], event).toBeGreaterThan(0);
});
