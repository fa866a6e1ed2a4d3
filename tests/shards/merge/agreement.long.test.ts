import { expect, test } from 'vitest';
import { growBy, mergeCluster, runAgreement } from './agreement.ts';
import { compareMergedReads } from './in-process.ts';
import { TEAMS } from './values.ts';

test('merged reads are those of one database', async () => {
  expect(await compareMergedReads(1, 300)).toBeGreaterThan(150);
});

test('a cluster answers reads and writes as one database does, for every caller', async () => {
  const { reads, writes } = await runAgreement(await mergeCluster(1), {
    seed: 2,
    steps: 60,
    reshapes: [growBy(2)],
  });
  expect(reads).toBeGreaterThan(20);
  expect(writes).toBeGreaterThan(3);
});

test.each([11, 12, 13])('merged reads are those of one database, with seed %i', async (seed) => {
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

test('an iteration gives each row once, though rows change shards between its pages', async () => {
  const cluster = await mergeCluster(1);
  const { db, ids } = cluster;
  for (const id of TEAMS) await db.teams.insert({ id, motto: 'the same' });
  const expected = await cluster.direct(ids[0]).teams.select({ orderBy: { motto: 'desc' } });
  const reshapes = [growBy(2), () => db.shards.drain(ids[0])];
  const rows = [];
  for await (const row of db.teams.iterate({ orderBy: { motto: 'desc' }, pageSize: 4 }))
    if (rows.push(row) % 4 === 0) await reshapes.shift()?.(cluster);
  expect(rows).toEqual(expected);
});
