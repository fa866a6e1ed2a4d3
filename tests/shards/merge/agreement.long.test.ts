import { expect, test } from 'vitest';
import { growBy, mergeCluster, runAgreement } from './agreement.ts';
import { compareMergedReads } from './in-process.ts';

test.each([11, 12, 13, 14, 15, 16])('merged reads are those of one database, with seed %i', async (seed) => {
  expect(await compareMergedReads(seed, 1000)).toBeGreaterThan(500);
});

test.each([21, 22])(
  'a cluster that grows and shrinks answers as one database, with seed %i',
  async (seed) => {
    const drainHome = ({ db, ids }) => db.shards.drain(ids[0]);
    const reshapes = [growBy(0), growBy(1), growBy(3), drainHome];
    const { reads, writes } = await runAgreement(await mergeCluster(1), { seed, steps: 100, reshapes });
    expect(reads).toBeGreaterThan(140);
    expect(writes).toBeGreaterThan(30);
  },
);
