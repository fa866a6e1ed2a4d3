// Writes that pass through an invalid state on the way to a valid one, and the keys that they use.
// The same fixture serves a few tests of JSON paths, appends and principals.
import { IDL } from '@dfinity/candid';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { connect } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { schema } from '../fixtures/keys/schema.ts';
import { installKeys } from './keys-canister.ts';

const admin = testPrincipal('admin');
let canister, db, stranger;
let writers = 0;
beforeAll(async () => {
  canister = await installKeys(admin);
  [db, stranger] = [admin, testPrincipal('stranger')].map((caller) =>
    connect(schema, canister.transport(caller)),
  );
});
beforeEach(() =>
  db.batch((b) => [
    b.notes.delete({ all: true }),
    b.items.delete({ all: true }),
    b.sql.execute`UPDATE sqlite_sequence SET seq = 0 WHERE name = 'items'`,
  ]),
);

/** Runs `work` directly, as a caller with no grant, and in a transaction that is replayed at its commit. */
const WAYS = {
  directly: (work) => work(db),
  'without a grant': (work) => work(stranger),
  'in a transaction': async (work) => {
    const tx = await db.begin();
    await work(tx);
    await db.acl.add(testPrincipal(`writer ${writers++}`));
    await tx.commit();
  },
};
const column = async (name) => (await db.items.select({ orderBy: { code: 'asc' } })).map((row) => row[name]);

describe.each(Object.entries(WAYS))('%s', (_, run) => {
  it.each([
    ['upsertMany', { target: ['code'] }],
    ['upsertMany', { target: ['folded'] }],
    ['insertMany', { skipExisting: ['code'] }],
  ])('%s takes no key for a row that exists: %o', async (method, options) => {
    await run(async (api) => {
      for (const codes of ['ab', 'ab', 'abcab', 'abcab', 'd'])
        await api.items[method](
          [...codes].map((code) => ({ code })),
          options,
        );
    });
    await db.items.insert({ code: 'e' });
    expect(await column('id')).toEqual([1, 2, 3, 4, 5]);
  });

  it('a child may come before its parent, and two rows may refer to each other', async () => {
    const rows = [
      { id: 1, code: 'a', parent_id: 3 },
      { id: 2, code: 'b', parent_id: 3 },
      { id: 3, code: 'c', parent_id: 2 },
    ];
    await run(async (api) => {
      await expect(
        api.items.insertMany([...rows, { code: 'd', parent_id: 9 }, { code: 'e' }]),
      ).rejects.toMatchObject({ code: 'BROKEN_REFERENCE', column: 'parent_id', row: 3 });
      expect(await api.items.insertMany(rows, { returning: true })).toMatchObject(rows);
    });
    expect(await column('parent_id')).toEqual([3, 3, 2]);
  });

  it('unique positions can all move by one', async () => {
    await db.items.insertMany([2, 1, 3, 4, 6].map((position, index) => ({ code: 'abcde'[index], position })));
    await run(async (api) => {
      const where = { code: { lt: 'e' } };
      expect(await api.items.update({ where, increment: { position: 1 } })).toBe(4);
      await expect(api.items.update({ where, increment: { position: 1 } })).rejects.toMatchObject({
        code: 'UNIQUE_CONFLICT',
      });
      expect(
        await api.items.update({ all: true, increment: { position: -1 }, returning: true }),
      ).toHaveLength(5);
      expect(await api.items.update({ all: true, decrement: { position: 2 } })).toBe(5);
    });
    expect(await column('position')).toEqual([0, -1, 1, 2, 3]);
  });
});

it('an insert whose parent goes before the commit is a conflict', async () => {
  await db.items.insert({ id: 1, code: 'a' });
  const tx = await db.begin();
  await tx.items.insert({ code: 'b', parent_id: 1 });
  await db.items.delete({ where: { id: 1 } });
  await expect(tx.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
});

describe('a deferred foreign key', () => {
  it('may be broken between the calls of a transaction', async () => {
    const tx = await db.begin();
    await tx.notes.insert({ id: 1, item_id: 7 });
    await tx.items.insert({ id: 7, code: 'a' });
    await tx.commit();
    expect(await db.notes.count()).toBe(1);
  });

  it('may not be broken at its commit, or after a single call', async () => {
    const tx = await db.begin();
    await tx.notes.insertMany([7, 8].map((id) => ({ id, item_id: id })));
    await tx.items.insert({ id: 7, code: 'a' });
    await expect(tx.commit()).rejects.toMatchObject({ code: 'BROKEN_REFERENCE' });
    await expect(db.notes.insert({ id: 1, item_id: 7 })).rejects.toMatchObject({
      code: 'BROKEN_REFERENCE',
      table: 'notes',
      column: 'item_id',
    });
    expect([await db.notes.count(), await db.items.count()]).toEqual([0, 0]);
  });
});

describe('a JSON path', () => {
  beforeEach(() =>
    db.items.insert({ code: 'a', data: { 'app.v': 1, list: [{ 'a[0]': 1, 'say "hi"': 1, '': 1 }] } }),
  );

  it.each([
    '$."app.v"',
    '"app.v"',
    '$["app.v"]',
    "['app.v']",
    'list[0]."a[0]"',
    'list[0]."say \\"hi\\""',
    'list[0].say "hi"',
    'list[0].""',
  ])('may quote a key: %s', async (path) =>
    expect(await db.items.count({ where: { data: { path, eq: 1 } } })).toBe(1),
  );

  it.each(['"app.v', '"app"v', 'list[x]', 'list.', 'list..a', '"\\x"'])(
    'is refused if it is malformed: %s',
    async (path) => {
      await expect(db.items.count({ where: { data: { hasKey: path } } })).rejects.toMatchObject({
        code: 'INVALID_QUERY',
      });
    },
  );
});

it('bytes can be appended to a blob, as far as a stranger can read it whole', async () => {
  await db.items.insert({ code: 'a' });
  for (const bytes of [[], [0, 255], [0xc3, 0]])
    await db.items.update({ all: true, append: { bytes: Uint8Array.from(bytes) } });
  expect(await column('bytes')).toEqual([Uint8Array.of(0, 255, 0xc3, 0)]);
  const append = { bytes: new Uint8Array(1_000_000) };
  await stranger.items.update({ all: true, append });
  await expect(stranger.items.update({ all: true, append })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
  expect(await db.items.update({ all: true, append })).toBe(1);
  await expect(db.items.update({ all: true, append: { code: 'b' } })).rejects.toThrow(
    'append needs a blob column',
  );
});

it('a reference to a service is a principal', async () => {
  const row = IDL.Record({ code: IDL.Text, maker: IDL.Opt(IDL.Variant({ Value: IDL.Service({}) })) });
  canister.update('insert_items', IDL.encode([row], [{ code: 'a', maker: [{ Value: admin }] }]), {
    sender: admin,
  });
  expect(await column('maker')).toEqual([admin]);
});
