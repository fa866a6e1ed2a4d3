import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { connect } from 'cistern-db/client';
import { wholeSchema } from '../fixtures/teams/served-schema.ts';
import { idsOf } from '../support/lists.ts';
import { installServed } from './properties/worlds/teams-canister.ts';
import { ANN, BOB, CAT, EVE, fillTeams } from './teams.ts';

let db, as;
beforeAll(async () => {
  const { canister, operator } = await installServed();
  db = connect(wholeSchema, operator);
  as = (caller) => connect(wholeSchema, canister.transport(caller));
});
beforeEach(() => fillTeams(db));

it('a table that `endpoints: { only }` leaves out is unknown', async () => {
  for (const client of [db, as(EVE)])
    await expect(client.vaults.select()).rejects.toMatchObject({ code: 'UNKNOWN_TABLE', table: 'vault' });
});

it("a trigger's REPLACE leaves no stale words in a search index", async () => {
  await as(ANN).secrets.insert({ text: 'stale' });
  await as(EVE).orders.insert({ price: 1, quantity: 1 });
  await as(EVE).orders.update({ all: true, set: { price: 7 } });
  const indexed = (word) => db.sql.query`SELECT docid FROM secrets_search WHERE text MATCH ${word}`;
  expect(await indexed('stale')).toEqual([]);
  expect(await indexed('replaced')).toHaveLength(1);
});

describe("a member's page", () => {
  const bytes = Uint8Array.of(1);

  // Odd files are team 1's, and even ones team 2's. Cat is in both, and the admin of the second.
  beforeEach(async () => {
    await db.members.insert({ team_id: 1, user: CAT, role: 'member' });
    await db.files.insertMany(
      [1, 2, 3, 4, 5, 6].map((id) => ({ id, team_id: 2 - (id % 2), name: `${7 - id}`, bytes })),
    );
  });

  it.each([
    ['the admin of one team', ANN, [1, 3, 5], [1, 3, 5]],
    ['a member of one', BOB, [1, 3, 5], []],
    ['a member of two', CAT, [1, 2, 3, 4, 5, 6], [2, 4, 6]],
    ['a member of none', EVE, [], []],
  ])('that names no team is right for %s', async (_, caller, ids, shown) => {
    const { files } = as(caller);
    const rows = [];
    for await (const row of files.iterate({ pageSize: 2 })) rows.push([row.id, row.bytes]);
    expect(rows).toEqual(ids.map((id) => [id, shown.includes(id) ? bytes : null]));
    expect(idsOf(await files.select({ orderBy: { name: 'asc' }, offset: 1, limit: 3 }))).toEqual(
      ids.toReversed().slice(1, 4),
    );
    expect(idsOf(await files.select({ where: { bytes: { ne: null } }, limit: 9 }))).toEqual(shown);
  });

  it.each([
    ['the admin of that team', CAT, 2, [2, 4, 6], bytes],
    ['a member of it who is the admin of another', CAT, 1, [1, 3, 5], null],
    ['the admin of another', ANN, 2, [], null],
    ['a member of none', EVE, 1, [], null],
  ])('that names a team is right for %s', async (_, caller, team_id, ids, shown) => {
    const { files } = as(caller);
    const { rows } = await files.page({ where: { team_id }, columns: ['id', 'bytes'], limit: 9 });
    expect(rows).toEqual(ids.map((id) => ({ id, bytes: shown })));
    expect(idsOf(await files.select({ where: { team_id, bytes: { ne: null } } }))).toEqual(shown ? ids : []);
    expect(
      await files.aggregate({
        where: { team_id },
        compute: { rows: { count: '*' }, shown: { count: 'bytes' } },
      }),
    ).toEqual({ rows: ids.length, shown: shown ? ids.length : 0 });
    expect(await files.select({ where: { and: [{ team_id }, { team_id: 3 - team_id }] } })).toEqual([]);
  });

  it('that names a team as one of several alternatives has the rows of each', async () => {
    const ids = async (where) => idsOf(await as(CAT).files.select({ where }));
    expect(await ids({ or: [{ team_id: 1 }, { id: 2 }] })).toEqual([1, 2, 3, 5]);
    expect(await ids({ not: { team_id: 1 } })).toEqual([2, 4, 6]);
  });

  it('reads no whole table', async () => {
    await db.acl.grant(BOB, ['operate']);
    expect(await as(BOB).explain((b) => b.files.page({ limit: 2 }))).toMatchObject({ fullScan: false });
    await db.acl.remove(BOB);
  });
});
