import { beforeAll, describe, expect, test } from 'vitest';
import { collect, growBy, mergeCluster } from './agreement.ts';
import { splitDatabase } from './in-process.ts';
import { TEAMS } from './values.ts';

describe('sums of two shards', () => {
  const MOST = 2n ** 63n - 1n;
  const OUT_OF_RANGE = Symbol('an error');
  const cases = [
    ['sum', 'edge', [MOST - 1n], [1n], MOST],
    ['sum', 'edge', [MOST], [1n], OUT_OF_RANGE],
    ['sum', 'edge', [-MOST], [-2n], OUT_OF_RANGE],
    ['avg', 'edge', [MOST], [MOST], 2 ** 63],
    ['sum', 'huge', [2n ** 255n], [2n ** 255n - 1n], 2n ** 256n - 1n],
    ['sum', 'huge', [2n ** 255n], [2n ** 255n], OUT_OF_RANGE],
    ['sum', 'price', ['999999999999.998'], ['0.001'], '999999999999.999'],
    ['sum', 'price', ['999999999999.999'], ['0.002'], OUT_OF_RANGE],
    ['sum', 'price', ['0.1'], ['-0.1'], '0'],
    ['avg', 'price', ['1', '1'], ['0'], '0.666666666666667'],
    ['avg', 'price', ['999999999999.001'], ['999999999999'], '999999999999'],
    ['avg', 'price', ['-999999999999.003'], ['-999999999999'], '-999999999999.002'],
    ['avg', 'fortune', ['10', '0'], ['0'], `3.${'3'.repeat(37)}`],
    ['sum', 'extreme', [Infinity], [1], Infinity],
    ['sum', 'extreme', [Infinity], [-Infinity], OUT_OF_RANGE],
    ['sum', 'extreme', [1e308], [1e308], OUT_OF_RANGE],
    ['avg', 'ratio', [null], [], null],
  ];
  let split;
  beforeAll(() => {
    const samples = (side) =>
      cases.flatMap(([, column, ...sides], tiny) =>
        sides[side].map((value, at) => ({ id: tiny * 2 + at, tiny, [column]: value })),
      );
    split = splitDatabase(
      [0, 1].map((side) => ({ id: TEAMS[side], samples: samples(side) })),
      2,
      (side) => side,
    );
    return split[Symbol.dispose];
  });

  test.each(cases.map((given, tiny) => [...given, tiny]))(
    '%s of %s: %o and %o',
    async (verb, column, _, __, expected, tiny) => {
      for (const db of split.pairFor()) {
        const asked = (async () =>
          db.samples.aggregate({ where: { tiny }, compute: { value: { [verb]: column } } }))();
        if (expected === OUT_OF_RANGE) await expect(asked).rejects.toMatchObject({ code: 'INVALID_VALUE' });
        else expect(await asked).toEqual({ value: expected });
      }
    },
  );
});

describe('a cluster of canisters', () => {
  let cluster;
  let db;
  /** The teams in the order of their samples' times, which are within one millisecond. */
  const BY_TIME = TEAMS.map((_, index) => TEAMS[(index * 5) % TEAMS.length]);
  const count = { total: { count: '*' } };

  beforeAll(async () => {
    cluster = await mergeCluster(1);
    ({ db } = cluster);
    const { sql, teams } = cluster.direct(cluster.ids[0]);
    await teams.insertMany(TEAMS.map((id) => ({ id })));
    for (const [index, team] of BY_TIME.entries()) {
      const at = `2026-01-31 12:00:00.000${index + 11}1`;
      await sql.execute`INSERT INTO samples (team, id, at, note, edge) VALUES (${team}, 1, ${at}, 'fox', ${2n ** 62n})`;
    }
    await growBy(1)(cluster);
  });

  test('tells times apart that differ by less than a Date can hold', async () => {
    const rows = await collect(
      db.samples.iterate({ columns: ['team'], orderBy: { at: 'asc' }, pageSize: 5 }),
    );
    expect(rows.map(({ team }) => team)).toEqual(BY_TIME);
    const joined = await db.samples
      .innerJoin('teams', { on: { 'samples.team': 'teams.id' } })
      .select({ columns: { team: 'teams.id' }, orderBy: { 'samples.at': 'asc' } });
    expect(joined.map(({ team }) => team)).toEqual(BY_TIME);
    const groups = await db.samples.aggregate({ groupBy: ['at'], compute: { team: { max: 'team' } } });
    expect(groups.map(({ team }) => team)).toEqual(BY_TIME);
    expect(await db.samples.aggregate({ compute: { times: { countDistinct: 'at' } } })).toEqual({
      times: 12,
    });
  });

  const toColours = { on: { 'samples.colour_id': 'colours.id' } };
  const byFlag = (having) => ({
    groupBy: ['flag'],
    compute: { last: { max: 'note' }, json: { max: 'extra' } },
    having,
  });
  test.each([
    ['ranks a search', () => db.samples.select({ search: 'fox' })],
    ['outer join of colours', () => db.samples.rightJoin('colours', toColours).select()],
    ['outer join of colours', () => db.samples.fullJoin('colours', toColours).count()],
    [
      'outer join of samples',
      () => db.colours.leftJoin('samples', { on: { 'colours.id': 'samples.colour_id' } }).count(),
    ],
    ['last with like', () => db.samples.aggregate(byFlag({ last: { like: 'f%' } }))],
    ['last with ignoreCase', () => db.samples.aggregate(byFlag({ last: { eq: 'FOX', ignoreCase: true } }))],
    ['json with a condition on JSON', () => db.samples.aggregate(byFlag({ json: { hasKey: 'a' } }))],
  ])('refuses what cannot be merged: %s', async (cause, read) => {
    await expect(read()).rejects.toMatchObject({
      code: 'CANNOT_MERGE',
      message: expect.stringContaining(cause),
    });
  });

  test('leaves to the shards a having that each can test alone', async () => {
    const onGroup = {
      groupBy: ['note'],
      compute: count,
      having: { note: { like: 'f%' }, total: { gt: 11 } },
    };
    expect(await db.samples.aggregate(onGroup)).toEqual([{ note: 'fox', total: 12 }]);
    const perTenant = { ...byFlag({ last: { like: 'f%' } }), groupBy: ['team'] };
    expect(await db.samples.aggregate(perTenant)).toHaveLength(12);
  });

  test("names the caller's step in an error, though shards are asked more than the batch has", async () => {
    const twoQuestions = (b) => b.samples.aggregate({ compute: { notes: { countDistinct: 'note' } } });
    const tooLarge = (b) => b.samples.aggregate({ compute: { mean: { avg: 'edge' } } });
    await expect(db.batch((b) => [twoQuestions(b), tooLarge(b)])).rejects.toMatchObject({
      code: 'INVALID_VALUE',
      step: 1,
      message: expect.stringMatching(/^Step 1 of the batch: A sum/),
    });
  });

  test('fails while a shard is down, even if the others have enough rows', async () => {
    const reads = [
      () => db.samples.first(),
      () => db.samples.exists(),
      () => db.samples.count(),
      () => collect(db.samples.iterate()),
    ];
    for (const canister of cluster.canisters) {
      canister.stop();
      for (const read of reads) await expect(read()).rejects.toMatchObject({ code: 'CANISTER_STOPPED' });
      canister.start();
    }
    expect(await db.samples.count()).toBe(12);
  });
});

test('rows that a shard has sorted by another rule are refused', async () => {
  const teams = TEAMS.slice(0, 2).map((id) => ({ id, samples: [{ id: 1 }, { id: 2 }] }));
  using split = splitDatabase(teams, 2, (index) => index);
  // As text, the first of these sorts after the second.
  const text = "UPDATE samples SET at = iif(id = 1, '2026-01-31T01:00:00Z', '2026-01-31 02:00:00')";
  split.shards[0].sql.execute({ text, params: [] });
  const joined = split.pairFor()[1].samples.innerJoin('teams', { on: { 'samples.team': 'teams.id' } });
  await expect(joined.select({ orderBy: { 'samples.at': 'asc' } })).rejects.toMatchObject({
    code: 'CANNOT_MERGE',
  });
});

test('the group in which an outer join has left the tenant NULL is merged from all shards', async () => {
  const teams = TEAMS.slice(0, 2).map((id) => ({ id }));
  using split = splitDatabase(teams, 2, (index) => index);
  for (const db of split.pairFor()) {
    const joined = db.teams.leftJoin('samples', { on: { 'teams.id': 'samples.team' } });
    const groups = await joined.aggregate({ groupBy: ['samples.team'], compute: { total: { count: '*' } } });
    expect(groups).toEqual([{ 'samples.team': null, total: 2 }]);
  }
});
