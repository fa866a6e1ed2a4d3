// The options of foreign keys and indexes, on the built canister.
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { connect } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { schema } from '../fixtures/keys/schema.ts';
import { fails } from '../support/failures.ts';
import { installKeys } from './keys-canister.ts';

let db, ada, bob;
beforeAll(async () => {
  const canister = await installKeys(testPrincipal('admin'));
  [db, ada, bob] = ['admin', 'ada', 'bob'].map((name) =>
    connect(schema, canister.transport(testPrincipal(name))),
  );
});
beforeEach(async () => {
  await db.batch((b) => [
    ...['accounts', 'leases', 'badges', 'tickets', 'agents', 'orgs'].map((name) =>
      b[name].delete({ all: true }),
    ),
    b.sql.execute`UPDATE sqlite_sequence SET seq = 0 WHERE name = 'accounts'`,
    b.orgs.insertMany([{ code: 'a' }, { code: 'b' }]),
    b.agents.insertMany(['a', 'b'].map((org) => ({ org, number: 1 }))),
  ]);
});

const cells = async (table, ...names) =>
  (await db[table].select()).map((row) => names.map((name) => row[name]));
const rename = (api) => api.orgs.update({ where: { code: 'a' }, set: { code: 'z' } });

describe('onUpdate', () => {
  it('cascades through two tables, and counts only the rows that were named', async () => {
    await ada.tickets.insertMany(['a', 'b'].map((org, id) => ({ id, org, agent: 1 })));
    expect(await rename(db)).toBe(1);
    expect(await cells('tickets', 'org', 'agent')).toEqual([
      ['z', 1],
      ['b', 1],
    ]);
  });

  it('sets null, and restricts', async () => {
    await db.badges.insert({ id: 1, issuer: 'a', sponsor: 'a' });
    await expect(rename(db)).rejects.toMatchObject({ code: 'STILL_REFERENCED', column: 'sponsor' });
    await db.badges.update({ all: true, set: { sponsor: 'b' } });
    await rename(db);
    expect(await cells('badges', 'issuer', 'sponsor')).toEqual([[null, 'b']]);
  });

  it("follows into the caller's own rows, and into no one else's, at any depth", async () => {
    await ada.tickets.insert({ id: 1, org: 'a', agent: 1 });
    const error = await rename(bob).catch((thrown) => thrown);
    expect(error.code).toBe('STILL_REFERENCED');
    expect(error.message).not.toContain('tickets');
    const agent = { org: 'a', number: 1 };
    await fails(bob.agents.update({ where: agent, increment: { number: 1 } }), 'STILL_REFERENCED');
    await fails(bob.agents.upsert(agent, { set: { number: 5 } }), 'STILL_REFERENCED');
    await ada.agents.update({ where: agent, increment: { number: 1 } });
    await rename(ada);
    expect(await cells('tickets', 'org', 'agent')).toEqual([['z', 2]]);
  });

  it('changes no protected column, even where the caller may update every row', async () => {
    await db.badges.insert({ id: 1, issuer: 'a' });
    await fails(rename(ada), 'STILL_REFERENCED');
    expect(await cells('badges', 'issuer')).toEqual([['a']]);
  });

  it('is judged again at a commit', async () => {
    const tx = await ada.begin();
    await rename(tx);
    await bob.tickets.insert({ id: 1, org: 'a', agent: 1 });
    await fails(tx.commit(), 'CONFLICT');
    expect(await cells('tickets', 'org')).toEqual([['a']]);
  });
});

describe('a set-null of a composite key', () => {
  it.each([
    ['a typed delete', () => ada.agents.delete({ where: { org: 'a' } })],
    ['raw SQL', () => db.sql.execute`DELETE FROM agents WHERE org = 'a'`],
  ])('keeps the tenant under %s', async (_, remove) => {
    await ada.tickets.insertMany(['a', 'b'].map((org, id) => ({ id, org, agent: 1 })));
    await remove();
    expect(await cells('tickets', 'org', 'agent')).toEqual([
      ['a', null],
      ['b', 1],
    ]);
  });

  it("reaches no one else's rows, and yields to 'restrict'", async () => {
    await ada.tickets.insert({ id: 1, org: 'a', agent: 1 });
    await fails(bob.agents.delete({ all: true }), 'ACCESS_DENIED');
    await fails(db.agents.delete({ all: true, behavior: 'restrict' }), 'STILL_REFERENCED');
    expect(await cells('tickets', 'agent')).toEqual([[1]]);
  });
});

describe('a deferred key', () => {
  const where = { code: 'c' };
  const replace = (api, options) =>
    api.batch((b) => [b.orgs.delete({ where, ...options }), b.orgs.insert(where)]);
  beforeEach(() => ada.batch((b) => [b.leases.insert({ id: 1, org: 'c' }), b.orgs.insert(where)]));

  it('lets a batch or a transaction replace the parent', async () => {
    await replace(db);
    await replace(ada);
    const tx = await ada.begin();
    await tx.orgs.delete({ where });
    await tx.orgs.insert(where);
    await tx.commit();
    expect(await cells('leases', 'org')).toEqual([['c']]);
  });

  it('is whole at the end of a call, and at a commit', async () => {
    const broken = { code: 'BROKEN_REFERENCE', table: 'leases', column: 'org' };
    await expect(db.orgs.delete({ where })).rejects.toMatchObject(broken);
    await expect(
      bob.batch((b) => [b.leases.insert({ id: 2, org: 'd' })], { idempotencyKey: 'lease' }),
    ).rejects.toMatchObject(broken);
    const tx = await db.begin();
    await tx.orgs.delete({ where });
    await expect(tx.commit()).rejects.toMatchObject({
      code: broken.code,
      message: 'A row refers to a row of orgs that does not exist.',
    });
    expect(await db.orgs.count({ where })).toBe(1);
  });

  it('is never named if its table has no endpoints', async () => {
    const lease = (b) => b.leases.insert({ id: 2, org: 'd' });
    await expect(bob.batch((b) => [b.accounts.delete({ all: true }), lease(b)])).rejects.toThrow(
      'The deferred key leases.org refers to a row of orgs that does not exist.',
    );
    await expect(db.batch((b) => [b.sql.execute`DELETE FROM accounts`, lease(b)])).rejects.toThrow(
      'does not exist: notes.item_id; leases.org; a key of another table.',
    );
  });

  it("lets no one adopt another's rows, and yields to a behavior", async () => {
    await fails(replace(bob), 'STILL_REFERENCED');
    await fails(replace(db, { behavior: 'restrict' }), 'STILL_REFERENCED');
    expect(await db.orgs.delete({ where, behavior: 'cascade' })).toBe(2);
  });
});

describe('a partial unique index', () => {
  const left = { email: 'a@x', left_on: '2020-01-01' };
  const target = ['email'];

  it('holds only among its rows, and identifies none', async () => {
    await db.accounts.insertMany([left, left, { email: 'a@x' }]);
    await expect(db.accounts.insert({ email: 'A@x' })).rejects.toMatchObject({
      code: 'UNIQUE_CONFLICT',
      column: 'email',
    });
    await fails(db.accounts.get({ email: 'a@x' }), 'INVALID_QUERY');
    expect(await db.accounts.select({ columns: target, distinct: true })).toEqual([{ email: 'a@x' }]);
  });

  it("is an upsert's target, which wastes no key and meets no row outside it", async () => {
    await db.accounts.insert(left);
    await ada.accounts.upsertMany(
      [
        { email: 'a@x', visits: 1 },
        { email: 'A@X', visits: 2 },
        { ...left, visits: 3 },
      ],
      { target },
    );
    await db.accounts.insertMany([{ email: 'a@X' }, { email: 'b@x' }], { skipExisting: target });
    expect(await cells('accounts', 'id', 'email', 'visits')).toEqual([
      [1, 'a@x', 0],
      [2, 'a@x', 2],
      [3, 'a@x', 3],
      [4, 'b@x', 0],
    ]);
  });

  it('is the target of an upsert with its own changes, in a transaction too', async () => {
    await db.accounts.insert(left);
    const visit = (api, email) =>
      api.accounts.upsert({ email, visits: 1 }, { target, increment: { visits: 1 } });
    await visit(db, 'a@x');
    await visit(ada, 'A@x');
    await db.transaction((tx) => visit(tx, 'a@X'));
    await db.transaction((tx) => tx.accounts.upsert({ email: 'A@X', seat: 1 }, { target }));
    expect(await cells('accounts', 'visits', 'seat')).toEqual([
      [0, null],
      [3, 1],
    ]);
  });

  it('finds no row by a column that is hidden from the caller', async () => {
    await db.accounts.insert({ email: 'a@x', seat: 1 });
    const row = { email: 'b@x', seat: 1 };
    await fails(ada.accounts.upsert(row, { target: ['seat'] }), 'UNIQUE_CONFLICT');
    await fails(ada.accounts.upsert(row, { target: ['seat'], set: { visits: 1 } }), 'UNIQUE_CONFLICT');
    expect(await db.accounts.upsert(row, { target: ['seat'] })).toMatchObject({ id: 1, email: 'b@x' });
  });

  it('is no target if another has the same columns', () =>
    expect(db.accounts.upsert({ email: 'a@x', desk: 1 }, { target: ['desk'] })).rejects.toThrow(
      'several partial indexes',
    ));

  it('lets its values move by one', async () => {
    await db.accounts.insertMany([1, 2, 3].map((seat) => ({ email: `${seat}@x`, seat })));
    await db.accounts.update({ all: true, increment: { seat: 1 } });
    expect((await cells('accounts', 'seat')).flat()).toEqual([2, 3, 4]);
  });

  it('serves a filter that repeats a test for NULL, and not one that sends a value', async () => {
    const plan = async (where) => JSON.stringify(await db.explain((b) => b.accounts.select({ where })));
    expect(await plan({ email: 'a@x', left_on: null })).toContain('cistern_accounts_email_partial');
    expect(await plan({ email: 'a@x' })).not.toContain('_partial');
    expect(await plan({ seat: 1, is_active: true })).not.toContain('_partial');
  });
});

describe('a unique column that ignores case', () => {
  beforeEach(() => db.accounts.insert({ email: 'a@x', handle: 'Zoë' }));

  it('folds A to Z alone, and is read as it was written', async () => {
    await expect(db.accounts.insert({ email: 'b@x', handle: 'zOë' })).rejects.toMatchObject({
      code: 'UNIQUE_CONFLICT',
      column: 'handle',
    });
    await db.accounts.insert({ email: 'b@x', handle: 'ZOË' });
    expect(await db.accounts.count({ where: { handle: { eq: 'zoë', ignoreCase: true } } })).toBe(2);
    expect(await db.accounts.get({ handle: 'Zoë' })).toMatchObject({ id: 1 });
    expect(await db.accounts.count({ where: { handle: 'zoë' } })).toBe(0);
  });

  it('keeps its spelling in an upsert, unless that names it', async () => {
    const [row, target] = [{ email: 'b@x', handle: 'zoë' }, ['handle']];
    expect(await db.accounts.upsert(row, { target })).toMatchObject({ id: 1, email: 'b@x', handle: 'Zoë' });
    expect(await db.accounts.upsert(row, { target, set: { visits: 1 } })).toMatchObject({ id: 1, visits: 1 });
    expect(await db.accounts.upsert(row, { target, update: target })).toMatchObject({ id: 1, handle: 'zoë' });
  });
});
