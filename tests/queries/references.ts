// What foreign keys refuse, and what a delete does to the rows that refer to its own.
import fc from 'fast-check';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { failureOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { text } from '../support/query-model.ts';
import { sharedQueries } from './canister.ts';
import { deletesAgree } from './delete-model.ts';

let db, send;
beforeAll(async () => void ({ db, send } = await sharedQueries()));

beforeEach(async () => {
  for (const table of ['awards', 'trophies', 'clubs', 'folders'])
    await db[table].delete({ all: true, behavior: 'cascade' });
  await db.batch((b) => [
    b.clubs.insertMany([{ name: 'north' }, { name: 'south' }]),
    b.teams.insertMany([
      { id: 1, club: 'north' },
      { id: 2, club: 'south' },
    ]),
    b.players.insertMany([
      { id: 1, team_id: 1 },
      { id: 2, team_id: 1 },
      { id: 3, team_id: 2 },
    ]),
    b.teams.update({ where: { id: 1 }, set: { captain_id: 1 } }),
    b.trophies.insertMany([
      { id: 1, team_id: 1 },
      { id: 2, team_id: 2 },
    ]),
    b.friendships.insertMany([
      { from_id: 1, to_id: 2 },
      { from_id: 3, to_id: 1 },
    ]),
  ]);
});

const counts = () => db.batch((b) => [b.teams.count(), b.players.count(), b.friendships.count()]);
const north = { name: 'north' };

it('a broken one is named, with its row and key', async () => {
  const rows = [
    { id: 3, club: 'north' },
    { id: 4, club: 'north', captain_id: 99 },
  ];
  const broken = { code: 'BROKEN_REFERENCE', table: 'teams' };
  expect(await failureOf(db.teams.insertMany(rows))).toMatchObject({
    ...broken,
    column: 'captain_id',
    row: 1,
  });
  const changes = [['club', { Set: text('east') }]];
  const error = { Query: { BrokenForeignKeyReference: { table: 'clubs', key: 'east' } } };
  expect(send({ Update: { table: 'teams', changes } })).toMatchObject({ ...broken, column: 'club', error });
});

it('a broken one is found in a long run of rows', async () => {
  const rows = Array.from({ length: 400 }, (_, row) => ({ id: 10 + row, team_id: row === 300 ? 99 : 1 }));
  expect(await failureOf(db.players.insertMany(rows))).toMatchObject({
    code: 'BROKEN_REFERENCE',
    column: 'team_id',
    row: 300,
  });
});

it('a key that rows refer to cannot be changed', async () => {
  const error = await failureOf(db.clubs.update({ where: north, set: { name: 'east' } }));
  expect(error).toMatchObject({ code: 'STILL_REFERENCED', table: 'teams', column: 'club' });
});

it('restrict refuses even where the key says to cascade', async () => {
  const error = await failureOf(db.clubs.delete({ where: north, behavior: 'restrict' }));
  expect(error).toMatchObject({ code: 'STILL_REFERENCED', table: 'teams', column: 'club' });
  expect(await counts()).toEqual([2, 3, 2]);
});

it('by default each key does as it declares', async () => {
  expect(await failureOf(db.clubs.delete({ where: north }))).toMatchObject({
    table: 'players',
    column: 'team_id',
  });
  expect(await db.players.delete({ where: { id: 3 } })).toBe(2);
  expect(await db.clubs.delete({ where: { name: 'south' } })).toBe(2);
  expect(await db.trophies.get(2)).toEqual({ id: 2, team_id: null });
});

it('a cascade follows cycles, sets NULL where declared, and counts every row', async () => {
  expect(await db.clubs.delete({ where: north, behavior: 'cascade' })).toBe(6);
  expect(await counts()).toEqual([1, 1, 0]);
  expect(await db.trophies.select()).toEqual([
    { id: 1, team_id: null },
    { id: 2, team_id: 2 },
  ]);
});

it('a cascade stops at a declared restrict, and at a table with no class', async () => {
  await db.awards.insert({ player_id: 2, trophy_id: 1 });
  const cascade = (name) => failureOf(db.clubs.delete({ where: { name }, behavior: 'cascade' }));
  expect(await cascade('north')).toMatchObject({
    code: 'STILL_REFERENCED',
    table: 'awards',
    column: 'player_id',
  });
  await db.sql.execute`INSERT INTO banners VALUES ('south')`;
  expect(await cascade('south')).toMatchObject({ code: 'STILL_REFERENCED' });
  await db.sql.execute`DELETE FROM banners`;
  expect(await counts()).toEqual([2, 3, 2]);
});

it('a filter on the rows that a cascade removes picks its rows first', async () => {
  const where = { friends: { some: { id: 1 } } };
  expect(await db.players.delete({ where, returning: true })).toEqual([{ id: 3, team_id: 2 }]);
  expect(await counts()).toEqual([2, 2, 1]);
});

it('random deletes agree with a plain model', () => fc.assert(deletesAgree(db), { seed: 4, numRuns: 60 }));

it('a chain of self references goes whole, however long', async () => {
  await db.folders.insertMany(
    Array.from({ length: 1500 }, (_, id) => ({ id, parent_id: id === 0 ? null : id - 1 })),
  );
  await db.folders.update({ where: { id: 0 }, set: { parent_id: 5 } });
  const from = (id, behavior) => db.folders.delete({ where: { id: { gte: id } }, behavior });
  expect(await from(1490, 'restrict')).toBe(10);
  expect((await failureOf(from(1, 'restrict'))).code).toBe('STILL_REFERENCED');
  expect(await db.folders.delete({ where: { id: 3 } })).toBe(1490);
  expect(await db.folders.count()).toBe(0);
});

it.each(['friends', 'trophies'])('%s are connected once, and disconnected', async (relation) => {
  const loaded = async () => idsOf((await db.players.get(2, { with: { [relation]: true } }))[relation]);
  const link = (verb, ids) => db.players[verb](relation, { where: { id: 2 }, related: { id: { in: ids } } });
  expect([await link('connect', [2]), await link('connect', [1, 2, 77]), await loaded()]).toEqual([
    1,
    1,
    [1, 2],
  ]);
  expect([await link('disconnect', [1]), await loaded()]).toEqual([1, [2]]);
});

describe('in transactions', () => {
  it.each([
    ['an update', (tx) => tx.trophies.update({ where: { id: 2 }, set: { team_id: 1 } })],
    ['an upsert', (tx) => tx.trophies.upsert({ id: 2, team_id: 1 }, { returning: false })],
    ['a delete', (tx) => tx.trophies.delete({ where: { id: 2 } })],
    ['a cascade', (tx) => tx.clubs.delete({ where: north, behavior: 'cascade' })],
  ])("%s does not overwrite another's change", async (_, write) => {
    const tx = await db.begin();
    await write(tx);
    await db.trophies.update({ where: { id: 2 }, set: { team_id: null } });
    await db.teams.update({ where: { id: 1 }, set: { captain_id: 2 } });
    expect((await failureOf(tx.commit())).code).toBe('CONFLICT');
  });

  it('writes to different rows both commit', async () => {
    const [one, two] = [await db.begin(), await db.begin()];
    await one.players.connect('trophies', { where: { id: 1 }, related: 'all' });
    await two.players.connect('trophies', { where: { id: 2 }, related: 'all' });
    await one.spans.upsert({ name: 'one' });
    await two.spans.upsert({ name: 'two' });
    await two.spans.delete({ where: { name: 'two' } });
    await two.clubs.insert({ name: 'east' });
    await one.clubs.insert({ name: 'west' });
    await two.clubs.delete({ where: { name: { in: ['south', 'east'] } }, behavior: 'cascade' });
    await one.commit();
    await two.commit();
    expect([await db.awards.count(), await counts()]).toEqual([4, [1, 2, 1]]);
  });
});
