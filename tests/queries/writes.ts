import fc from 'fast-check';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { schema } from '../fixtures/queries/schema.ts';
import { failureOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { inserting, literal, NULL, text } from '../support/query-model.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { ok, wireCalls } from '../support/wire-calls.ts';
import { admin, installQueries } from './canister.ts';
import { deletesAgree } from './delete-model.ts';

let db, send, host, canister;
beforeAll(async () => ({ db, send, host, canister } = await installQueries()));

const emptied = async (...tables) => {
  for (const table of tables) await db[table].delete({ all: true, behavior: 'cascade' });
};

describe('insert, update and upsert', () => {
  const email = 'ann@example.com';
  const where = { email };
  beforeEach(() => emptied('accounts', 'spans'));

  const WRITES = {
    insert: (values) => db.accounts.insert({ email: 'bob@example.com', ...values }),
    update: async (set) => (await db.accounts.update({ where, set, returning: true }))[0],
    upsert: (values) => db.accounts.upsert({ email, ...values }, { target: ['email'] }),
  };

  it('fill in every kind of default', async () => {
    const [first, second] = await db.accounts.insertMany([{ email }, { email: 'b@example.com', answer: 1 }], {
      returning: true,
    });
    expect(first).toMatchObject({
      name: 'anon',
      handle: null,
      balance: 0n,
      answer: 42,
      next: 43,
      updated_at: host.time,
    });
    expect(second).toMatchObject({ id: first.id + 1, handle: null, answer: 1, next: 2 });
    expect(second.token).not.toBe(first.token);
    expect((await db.articles.insert({})).title).toBe("it's");
  });

  it('keep values exact', async () => {
    const values = { balance: 2n ** 53n + 1n, score: 2n ** 63n - 1n, credit: '65.43' };
    const { id } = await db.accounts.insert({ email, ...values });
    expect(await db.accounts.get(id)).toMatchObject(values);
  });

  it.each(Object.keys(WRITES))('%s sanitizes, then validates', async (kind) => {
    await db.accounts.insert({ email });
    const stored = await WRITES[kind]({
      name: '  Annie  ',
      handle: '',
      credit: '1.239',
      health: 101,
      place: [1, 2],
    });
    expect(stored).toMatchObject({ name: 'Annie', handle: null, credit: '1.24', health: 100, place: [1, 2] });
    const refusal = { code: 'VALIDATION_FAILED', table: 'accounts' };
    expect(await failureOf(WRITES[kind]({ name: 'Annika' }))).toMatchObject({
      ...refusal,
      column: 'name',
      rule: 'maxLength',
    });
    expect(await failureOf(WRITES[kind]({ pairs: 3 }))).toMatchObject({
      ...refusal,
      column: 'pairs',
      rule: 'isEven',
      message: expect.stringContaining('must be even'),
    });
    expect(await failureOf(WRITES[kind]({ email: ' nobody ' }))).toMatchObject({
      ...refusal,
      column: 'email',
      rule: 'email',
    });
  });

  it.each([
    [{ name: 'Annika' }, { code: 'VALIDATION_FAILED', column: 'name' }],
    [{ pairs: 1 }, { code: 'VALIDATION_FAILED', column: 'pairs' }],
    [{ email: ' ANN@example.com' }, { code: 'UNIQUE_CONFLICT', column: 'email' }],
    [{ id: 9000 }, { code: 'PRIMARY_KEY_CONFLICT', column: 'id' }],
  ])('a bulk insert names the row that has %j, and stores none', async (bad, error) => {
    const rows = [{ id: 9000, email }, { email: 'b@example.com' }, { email: 'c@example.com', ...bad }];
    expect(await failureOf(db.accounts.insertMany(rows))).toMatchObject({
      ...error,
      table: 'accounts',
      row: 2,
    });
    expect(await db.accounts.count()).toBe(0);
  });

  it.each([
    [inserting('accounts', ['email', 'place'], [[text(email), text('here')]]), 'INVALID_VALUE', 'place'],
    [inserting('articles', ['data'], [[literal('json', '{')]]), 'INVALID_VALUE', 'data'],
    [inserting('accounts', ['name'], [[text('Ann')]]), 'MISSING_VALUE', 'email'],
    [inserting('accounts', ['email'], [[NULL]]), 'MISSING_VALUE', 'email'],
    [inserting('accounts', ['email', 'name'], [[text(email), NULL]]), 'MISSING_VALUE', 'name'],
    [inserting('folders', ['id'], [[NULL]]), 'MISSING_VALUE', 'id'],
    [inserting('accounts', ['email', 'email'], [[text(email), text(email)]]), 'INVALID_QUERY', 'email'],
    [inserting('accounts', ['email', 'next'], [[text(email), literal('int32', 1)]]), 'INVALID_QUERY', 'next'],
    [inserting('accounts', ['__proto__'], [[NULL]]), 'UNKNOWN_COLUMN', '__proto__'],
    [inserting('__proto__', [], [[]]), 'UNKNOWN_TABLE', undefined],
    [{ Update: { table: 'accounts', changes: [['name', { Set: NULL }]] } }, 'MISSING_VALUE', 'name'],
    [{ Update: { table: 'accounts', changes: [['name', { Add: text('a') }]] } }, 'INVALID_QUERY', 'name'],
    [{ Update: { table: 'accounts', changes: [['score', { Add: NULL }]] } }, 'INVALID_VALUE', 'score'],
  ])('the canister refuses what a client would have caught: case %#', (operation, code, column) => {
    const error = send(operation);
    expect([error.code, error.column]).toEqual([code, column]);
  });

  it('a key counter stops at the end of its type', async () => {
    await db.tickets.insert({ id: 254 });
    expect(await db.tickets.insert({})).toEqual({ id: 255 });
    expect(await failureOf(db.tickets.insertMany([{}]))).toMatchObject({ table: 'tickets' });
    expect(idsOf(await db.tickets.select())).toEqual([254, 255]);
  });

  it('an upsert overwrites what the row gives, or what is named, and moves the timestamp', async () => {
    const before = await db.accounts.insert({ email, name: 'Ann', score: 5n });
    host.advanceTime(1000);
    const target = ['email'];
    expect(await db.accounts.upsert({ email, score: 6n }, { target })).toEqual({
      ...before,
      score: 6n,
      updated_at: host.time,
    });
    const named = await db.accounts.upsert(
      { email, name: 'Nan', score: 7n },
      { target, update: ['name', 'id'] },
    );
    expect(named).toMatchObject({ id: before.id, name: 'Nan', score: 6n });
    expect(
      await db.accounts.insertMany([{ email }, { email: 'b@example.com' }], { skipExisting: target }),
    ).toBe(1);
  });

  it('increments are exact, bounded, sanitized and validated', async () => {
    await db.accounts.insert({ email, balance: 2n ** 63n - 1n, credit: '0.1' });
    const increment = { balance: 2n, credit: '0.2', health: 70, pairs: 2 };
    const [row] = await db.accounts.update({ where, increment, returning: true });
    expect(row).toMatchObject({ balance: 2n ** 63n + 1n, health: 100, pairs: 2 });
    expect(Number(row.credit)).toBe(0.3);
    const refused = (changes) => failureOf(db.accounts.update({ where, ...changes }));
    expect(await refused({ decrement: { balance: 2n ** 63n + 2n } })).toMatchObject({
      code: 'INVALID_VALUE',
      column: 'balance',
    });
    expect(await refused({ increment: { pairs: 1 } })).toMatchObject({
      code: 'VALIDATION_FAILED',
      message: expect.stringContaining('must be even'),
    });
    expect(await db.accounts.first()).toEqual(row);
    send({ Update: { table: 'accounts', changes: [['balance', { Add: literal('int8', -2) }]] } });
    expect((await db.accounts.first()).balance).toBe(2n ** 63n - 1n);
  });

  it("a table's own method counts its checked rows, and returns them when asked", () => {
    const { insert_many_spans } = wireCalls(canister, schema, admin);
    const insert = (name, returning) =>
      ok(insert_many_spans([{ name, low: [], high: [3] }], [{ on_conflict: [], returning }], []));
    expect(insert('a', [])).toEqual({ count: 1n, rows: [] });
    expect(insert('b', [{ All: null }])).toMatchObject({
      count: 1n,
      rows: [{ name: ['b'], low: [0], high: [3] }],
    });
  });

  it('a row check sees the whole row as stored', async () => {
    const refusal = { code: 'VALIDATION_FAILED', table: 'spans', rule: 'in order' };
    expect(await failureOf(db.spans.insertMany([{ name: 'a' }, { name: 'b', low: 11 }]))).toMatchObject({
      ...refusal,
      row: 1,
    });
    const rows = await db.spans.insertMany([{ name: 'b', low: 5 }, { name: 'a' }], {
      returning: ['name', 'low'],
    });
    expect(rows).toEqual([
      { name: 'b', low: 5 },
      { name: 'a', low: 0 },
    ]);
    expect(await failureOf(db.spans.update({ all: true, set: { high: 4 } }))).toMatchObject(refusal);
    expect(await failureOf(db.spans.update({ all: true, increment: { low: 6 } }))).toMatchObject(refusal);
    expect(await failureOf(db.spans.upsert({ name: 'b', high: 4 }))).toMatchObject(refusal);
    expect(await db.spans.update({ all: true, set: { high: 5 } })).toBe(2);
  });
});

describe('a table with a full-text index', () => {
  const execute = (sql) => send({ SqlExecute: { sql, params: [] } });
  const found = async (search) => idsOf(await db.notes.select({ search }));

  beforeEach(async () => {
    await emptied('notes');
    await db.notes.insertMany(['apple', 'plum'].map((text, id) => ({ id, text })));
  });

  it.each([
    "REPLACE INTO notes (id, owner, text) VALUES (0, x'01', 'pear')",
    "insert or /* quietly */ replace into notes (id, owner, text) values (5, x'01', 'apple')",
    "UPDATE OR REPLACE notes SET text = 'apple' WHERE id = 1",
    "UPDATE OR IGNORE notes SET text = 'plum' WHERE id = 0",
  ])('refuses %s', async (sql) => {
    expect(execute(sql)).toMatchObject({ code: 'INVALID_QUERY', table: 'notes' });
    expect([await found('apple'), await found('plum')]).toEqual([[0], [1]]);
  });

  it('finds nothing by a word that one migration wrote and the next deleted', async () => {
    expect(await found('ghost')).toEqual([]);
  });

  it('keeps the words of interleaved transactions apart, and commits them over other writes', async () => {
    const [one, two, stale] = [await db.begin(), await db.begin(), await db.begin()];
    const seen = async (from) => (await from.notes.select({ search: 'red' })).map(({ text }) => text).sort();
    await one.notes.insert({ id: 10, text: 'red fig' });
    await two.notes.update({ where: { id: 0 }, set: { text: 'red apple' } });
    await db.notes.insert({ id: 11, text: 'red kiwi' });
    await stale.notes.delete({ where: { id: 1 } });
    expect([await seen(stale), await seen(db)]).toEqual([[], ['red kiwi']]);
    await one.commit();
    await two.commit();
    expect((await failureOf(stale.commit())).code).toBe('CONFLICT');
    expect([await seen(db), await found('plum')]).toEqual([['red apple', 'red fig', 'red kiwi'], [1]]);
    expect(plainRows(databaseIn(canister), 'PRAGMA integrity_check')).toEqual([['ok']]);
  });

  it('runs what keeps the index in step', async () => {
    for (const sql of [
      "INSERT OR IGNORE INTO notes (id, owner, text) VALUES (0, x'01', 'REPLACE INTO')",
      "INSERT INTO notes (id, owner, text) VALUES (0, x'01', '') ON CONFLICT DO UPDATE SET text = replace(text, 'apple', 'pear')",
      'REPLACE INTO scratch (id, value) SELECT id, text FROM notes',
    ]) {
      expect(execute(sql)).not.toHaveProperty('code');
    }
    expect([await found('apple'), await found('pear')]).toEqual([[], [0]]);
    expect(plainRows(databaseIn(canister), 'PRAGMA integrity_check')).toEqual([['ok']]);
  });
});

describe('references', () => {
  beforeEach(async () => {
    await emptied('awards', 'trophies', 'clubs', 'folders');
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
    const link = (verb, ids) =>
      db.players[verb](relation, { where: { id: 2 }, related: { id: { in: ids } } });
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
});
