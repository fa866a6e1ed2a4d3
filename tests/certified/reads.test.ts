import { IDL } from '@dfinity/candid';
import { Column, defineSchema, Principal, Table } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { testPrincipal, upgradeArg } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { schema } from '../fixtures/certified/schema.ts';
import { Random } from '../simulation/random.ts';
import { certifiedDataOf, withoutSignatures } from '../support/certified-data.ts';
import { upTo } from '../support/up-to.ts';
import { alice, start, unsignedClient } from './support.ts';

const certified = true;
let wasm, host, canister, db, depth;

const depthOf = (node) =>
  node.is === 'fork'
    ? 1 + Math.max(depthOf(node.left), depthOf(node.right))
    : node.below
      ? depthOf(node.below)
      : 0;

async function agrees(table, options = {}) {
  const rows = await db[table].select(options);
  expect(await db[table].select({ ...options, certified })).toEqual(rows);
  return rows;
}

beforeAll(async () => {
  ({ wasm, host, canister } = await start());
  withoutSignatures(host);
  db = unsignedClient(canister, schema, (witness) => (depth = depthOf(witness)));
});

describe('a certified read', () => {
  test('proves a table empty, a row, its absence, and a range', async () => {
    expect(await db.prices.select({ certified })).toEqual([]);
    expect(await db.prices.get(4, { certified })).toBeNull();
    await db.prices.insertMany([2, 4, 6, 8].map((id) => ({ id, cents: id * 10 })));
    expect(await db.prices.get(4, { certified })).toEqual({ id: 4, cents: 40 });
    expect(await db.prices.get({ id: 4 }, { certified, columns: ['cents'] })).toEqual({ cents: 40 });
    for (const id of [0, 5, 9]) expect(await db.prices.get(id, { certified })).toBeNull();
    const ids = async (options) => (await db.prices.select({ ...options, certified })).map(({ id }) => id);
    expect(await ids({ where: { id: { gt: 2, lte: 6 } } })).toEqual([4, 6]);
    expect(await ids({ where: { id: { gt: 6, lt: 2 } } })).toEqual([]);
    expect(await ids({ orderBy: { id: 'desc' }, limit: 3 })).toEqual([8, 6, 4]);
    expect(await ids({ limit: 0 })).toEqual([]);
    expect(await db.prices.get(4, { certified: false })).toEqual({ id: 4, cents: 40 });
  });

  test('agrees with a plain read on random ranges, while rows come and go', async () => {
    const random = new Random(1);
    const id = () => random.below(3000);
    for (let round = 0; round < 25; round++) {
      const rows = Array.from({ length: random.pick([1, 20, 400]) }, () => ({ id: id(), cents: round }));
      await db.prices.upsertMany(rows);
      const first = id();
      await db.prices.delete({ where: { id: { gte: first, lt: first + random.pick([1, 50, 900]) } } });
      for (let read = 0; read < 5; read++) {
        const low = id();
        await agrees('prices', {
          where: {
            id: { [random.pick(['gt', 'gte'])]: low, [random.pick(['lt', 'lte'])]: low + random.below(300) },
          },
          orderBy: { id: random.pick(['asc', 'desc']) },
          limit: random.pick([undefined, 1, 7, 40]),
        });
      }
    }
    expect((await agrees('prices')).length).toBeGreaterThan(300);
    await db.prices.delete({ all: true });
    expect(await agrees('prices')).toEqual([]);
  });

  test('orders and finds keys of every kind as SQLite does', async () => {
    const times = [
      '0001-01-01T00:00:00Z',
      '1969-12-31T23:59:59.250Z',
      '2026-01-31T12:00:00Z',
      '2026-01-31T12:00:00.5Z',
    ];
    const uuids = ['00', '0a', 'ff'].map((byte) => `${byte}000000-0000-4000-8000-0000000000${byte}`);
    const values = {
      flag: [false, true],
      small: [-128, -2, -1, 0, 1, 127],
      signed: [-(2n ** 63n), -257n, -256n, -1n, 0n, 255n, 256n, 2n ** 63n - 1n],
      unsigned: [0n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n - 1n],
      huge: [1n, 2n ** 63n, 2n ** 64n, 2n ** 256n - 1n],
      ratio: [-Infinity, -1.5, -1, 0, 5e-324, 2, 1e300, Infinity],
      price: ['-10', '-0.11', '-0.1', '0', '0.0001', '0.1', '0.11', '9.5', '10', '100'],
      wide: ['-100000000000000000000.5', '-0.000001', '0', '1.5', '100000000000000000000'],
      label: ['', '\0', '\0\0', 'a', 'a\0', 'a\x01', 'ab', '\ufeffa', '\uffff', '😀'],
      bytes: [[], [0], [0, 0], [0, 1], [1], [255], [255, 255]].map((bytes) => Uint8Array.from(bytes)),
      day: ['0000-01-01', '1969-12-31', '1970-01-01', '9999-12-31'],
      at: times.map((time) => new Date(time)),
      second: times.slice(0, 3).map((time) => new Date(time)),
      julian: times.map((time) => new Date(time)),
      id: uuids,
      spelt: uuids,
      who: [Principal.managementCanister(), Principal.anonymous(), alice],
      color: ['green', 'red'],
    };
    const names = Object.keys(values);
    const base = Object.fromEntries(names.map((name) => [name, values[name][1]]));
    await db.kinds.upsertMany(
      names.flatMap((name) => values[name].map((value) => ({ ...base, [name]: value }))),
    );
    const orderBy = (from, direction) => names.slice(from).map((name) => ({ [name]: direction }));
    expect((await agrees('kinds', { orderBy: orderBy(0, 'desc') })).length).toBeGreaterThan(60);

    for (const [place, name] of names.entries()) {
      const fixed = Object.fromEntries(names.slice(0, place).map((before) => [before, base[before]]));
      for (const value of values[name]) {
        expect(await db.kinds.get({ ...base, [name]: value }, { certified })).not.toBeNull();
        await agrees('kinds', {
          where: { ...fixed, [name]: { gt: value } },
          orderBy: orderBy(place, 'asc'),
          limit: 2,
        });
      }
    }
    expect(await db.kinds.get({ ...base, price: '-0.1100', ratio: -1.5 }, { certified })).not.toBeNull();
  });

  test('reads JSON and computed columns, and reports a value that SQL has stored amiss', async () => {
    await db.words.insertMany([
      { word: 'one', notes: { seen: [1] } },
      { word: 'large', notes: 'x'.repeat(70_000) },
    ]);
    expect(await agrees('words', { orderBy: { word: 'desc' } })).toMatchObject([
      { notes: { seen: [1] }, size: 3 },
      {},
    ]);
    await db.sql.execute`INSERT INTO prices VALUES (1, 'dear')`;
    await expect(db.prices.get(1, { certified })).rejects.toMatchObject({
      code: 'INVALID_VALUE',
      column: 'cents',
    });
    expect(await db.prices.get(1, { certified, columns: ['id'] })).toEqual({ id: 1 });
    await db.prices.delete({ all: true });
  });

  test.each([
    [
      'a filter on another column',
      (db) => db.prices.select({ where: { cents: 1 }, certified }),
      'primary key (id)',
    ],
    [
      'a list of keys',
      (db) => db.prices.select({ where: { id: { in: [1] } }, certified }),
      'primary key (id)',
    ],
    [
      'a later part of the key alone',
      (db) => db.kinds.select({ where: { small: 1 }, certified }),
      'first columns',
    ],
    ['another order', (db) => db.prices.select({ orderBy: { cents: 'asc' }, certified }), 'ordered only'],
    [
      'two directions',
      (db) => db.kinds.select({ orderBy: { flag: 'asc', small: 'desc' }, certified }),
      'one direction',
    ],
    ['an offset', (db) => db.prices.select({ offset: 1, certified }), '"offset"'],
    ['a table that is not certified', (db) => db.drafts.get(1, { certified }), 'certified: true'],
    ['a flag that is no boolean', (db) => db.prices.get(1, { certified: 'yes' }), 'true or false'],
    ['a batch', (db) => db.batch((b) => [b.prices.get(1, { certified })]), 'no option "certified"'],
    [
      'a transaction',
      (db) => db.transaction((tx) => tx.prices.get(1, { certified })),
      'no option "certified"',
    ],
  ])('refuses %s', async (_name, read, words) => {
    await expect(read(db)).rejects.toMatchObject({
      code: 'INVALID_QUERY',
      message: expect.stringContaining(words),
    });
  });

  test('needs a transport that verifies', async () => {
    const { query, update } = canister.transport(alice);
    await expect(connect(schema, { query, update }).prices.get(1, { certified })).rejects.toThrow(
      'verifying(',
    );
  });
});

describe('the tree', () => {
  const both = async () => [await agrees('prices'), await agrees('offers')];
  const nat32 = (value) => IDL.encode([IDL.Nat32], [value]);

  test('follows every way of writing', async () => {
    const stranger = connect(schema, canister.transport(testPrincipal('stranger')));
    const writes = [
      () => db.prices.insertMany([1, 2, 3].map((id) => ({ id, cents: 1 }))),
      () => db.offers.insertMany([1, 2, 3].map((id) => ({ id, cents: 1 }))),
      // The second of each pair takes the kernel's shortcut.
      ...[4, 5].map((cents) => () => db.prices.update({ where: { id: 1 }, set: { cents } })),
      ...[4, 5].map((id) => () => stranger.prices.insert({ id, cents: 1 })),
      () => db.prices.update({ where: { id: 2 }, set: { id: 20 } }),
      () => db.prices.delete({ where: { id: 3 } }),
      () => db.sql.execute`REPLACE INTO offers VALUES (1, 77)`,
      () => db.transaction((tx) => tx.prices.insert({ id: 6, cents: 6 })),
      () => canister.update('reprice', nat32(9)),
    ];
    let before = await both();
    for (const write of writes) {
      await write();
      const after = await both();
      expect(after).not.toEqual(before);
      before = after;
    }
  });

  test('takes in nothing that is not committed', async () => {
    const data = certifiedDataOf(canister);
    const tx = await db.begin();
    await tx.prices.insert({ id: 7, cents: 7 });
    await expect(db.prices.insertMany([8, 1].map((id) => ({ id, cents: 0 })))).rejects.toThrow();
    await db.drafts.insert({ id: 1 });
    canister.query('tryPrice', nat32(1));
    expect(certifiedDataOf(canister)).toEqual(data);
    expect(await db.prices.get(7, { certified })).toBeNull();
    await db.prices.insert({ id: 9, cents: 9 });
    await tx.commit();
    expect(await agrees('prices', { where: { id: { gte: 7, lte: 9 } } })).toHaveLength(2);
  });

  test('takes a key of 1,024 bytes, and refuses the write of a longer one', async () => {
    const word = '\0'.repeat(1024);
    await db.words.insert({ word });
    expect(await db.words.get(word, { certified })).toMatchObject({ word });
    const refusal = { code: 'LIMIT_EXCEEDED', message: expect.stringContaining('1024 bytes') };
    await expect(db.words.insertMany([{ word: 'short' }, { word: `${word}a` }])).rejects.toMatchObject(
      refusal,
    );
    await expect(db.transaction((tx) => tx.words.insert({ word: `${word}a` }))).rejects.toMatchObject(
      refusal,
    );
    expect(await db.words.get(`${word}a`, { certified })).toBeNull();
    expect(await agrees('words', { orderBy: { word: 'asc' } })).toHaveLength(3);
  });

  test.each([
    ['rising', (i) => String(i).padStart(4, '0')],
    ['falling', (i) => String(999 - i).padStart(4, '0')],
    ['each a prefix of the next', (i) => 'a'.repeat(i)],
    ['closing in on one point', (i) => String(i % 2 ? 1000 + i : 2999 - i)],
  ])('stays shallow under keys that are %s', async (_name, keyAt) => {
    await db.words.delete({ all: true });
    for (let i = 0; i < 300; i += 3)
      await db.words.insertMany([0, 1, 2].map((j) => ({ word: keyAt(i + j) })));
    expect(await db.words.select({ certified })).toHaveLength(300);
    // A perfect tree of 300 rows has 9 forks on a path, and 5 more lead to this table's rows.
    expect(depth).toBeLessThanOrEqual(5 + 12);
  });

  test('outlives an upgrade and a snapshot', async () => {
    await db.sql.execute({ text: `${upTo(5000)} INSERT OR IGNORE INTO prices SELECT i, i FROM n` });
    const snapshot = canister.takeSnapshot();
    canister.upgrade(wasm, { arg: upgradeArg() });
    // More rows than an upgrade would build, and no timer has fired.
    expect(await db.prices.get(4321, { certified })).toEqual({ id: 4321, cents: 4321 });
    await db.prices.insertMany(Array.from({ length: 40 }, (_, i) => ({ id: 6000 + i, cents: i })));
    expect(await agrees('prices')).toHaveLength(5040);
    canister.loadSnapshot(snapshot);
    expect(await db.prices.get(6000, { certified })).toBeNull();
  });

  test("is not replaced by the application's own certified data", async () => {
    expect(() => canister.update('setOwnData')).toThrow('Cistern sets its certified data');
    expect(await db.prices.get(4321, { certified })).not.toBeNull();
  });

  test('is out of reach of raw SQL', async () => {
    await expect(db.sql.query`SELECT * FROM _cistern_trees`).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    await expect(db.sql.execute`DELETE FROM _cistern_trees`).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });
});

describe('a proof', () => {
  const bob = testPrincipal('bob');
  const read = (sender, table) =>
    unsignedClient(canister, schema, undefined, sender)[table].get(table === 'words' ? 'one' : 1, {
      certified,
    });

  test('is only for callers who may read every row and column', async () => {
    await db.diaries.insert({ id: 1, author: bob });
    await db.staff.insert({ id: 1, salary: 5 });
    for (const sender of [Principal.anonymous(), bob]) {
      expect(await read(sender, 'prices')).toMatchObject({ id: 1 });
      for (const table of ['words', 'diaries', 'staff'])
        await expect(read(sender, table)).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    }
    await expect(read(alice, 'secrets')).rejects.toMatchObject({ code: 'UNKNOWN_TABLE' });
    await db.acl.grant(bob, [{ table: 'staff', right: 'read' }]);
    expect(await read(bob, 'staff')).toEqual({ id: 1, salary: 5 });
    await expect(read(bob, 'diaries')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    await db.acl.revoke(bob, [{ table: 'staff', right: 'read' }]);
    await expect(read(bob, 'staff')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });

  test("lets nobody test a guess at another table's rows", async () => {
    const seen = new Set();
    for (const salary of [6, 5, 6, 5]) {
      await db.staff.update({ all: true, set: { salary } });
      seen.add(Buffer.from(certifiedDataOf(canister)).toString('hex'));
    }
    expect(seen.size).toBe(4);
  });

  test('is not given to a replicated call', async () => {
    const transport = canister.transport(alice);
    const replicated = connect(schema, { ...transport, query: transport.update });
    await expect(replicated.prices.get(1, { certified })).rejects.toThrow('Only a query call');
  });
});

test('certified is true or false', () => {
  @Table('prices', { certified: 'yes' })
  class Price {
    @Column.uint32({ primaryKey: true }) id;
  }
  expect(() => defineSchema({ Price })).toThrow('certified must be true or false');
});
