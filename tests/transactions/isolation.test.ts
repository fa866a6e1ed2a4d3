// The cases are those of Martin Kleppmann's Hermitage (CC BY 4.0), on rows x = (1, 10) and y = (2, 20).
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { startBank } from '../support/bank.ts';
import { ok, wireQuery } from '../support/wire-calls.ts';

const [X, Y] = [1, 2];
const THREES = [12, 21, 30, 42];
let bank;

beforeAll(async () => {
  bank = await startBank();
});

beforeEach(async () => {
  bank.host.advanceTime(61_000);
  await bank.db.items.delete({ all: true });
  await bank.db.items.insertMany([
    { id: X, value: 10 },
    { id: Y, value: 20 },
  ]);
});

const stored = async () => (await bank.db.items.select({ orderBy: { id: 'asc' } })).map((row) => row.value);

async function throughClient() {
  const tx = await bank.db.begin();
  const values = async (where) => (await tx.items.select({ where })).map((row) => row.value);
  return {
    read: async (id) => (await values({ id }))[0],
    among: (list) => values({ value: { in: list } }),
    set: (id, value) => tx.items.update({ where: { id }, set: { value } }),
    insert: (id, value) => tx.items.insert({ id, value }),
    deleteValue: (value) => tx.items.delete({ where: { value } }),
    addToAll: (value) => tx.items.update({ all: true, increment: { value } }),
    rollback: () => tx.rollback(),
    commit: () =>
      tx.commit().then(
        () => 'committed',
        (error) => error.code,
      ),
  };
}

async function throughQueryCalls() {
  const { wire } = bank;
  const tx = [wire.begin_transaction()];
  const is = (column, value) => ({ Eq: [column, { Int32: value }] });
  const values = (filter) => ok(wire.select_items(wireQuery({ filter }), tx)).map((row) => row.value[0]);
  const set = (id, value) =>
    ok(wire.update_items({ id: [], value: [value], where_clause: [is('id', id)] }, tx));
  const read = (id) => values(is('id', id))[0];
  return {
    read,
    set,
    among: (list) => values({ In: ['value', list.map((value) => ({ Int32: value }))] }),
    insert: (id, value) => ok(wire.insert_items({ id, value }, tx)),
    deleteValue: (value) => ok(wire.delete_items({ Restrict: null }, [is('value', value)], tx)),
    addToAll: (amount) => [X, Y].forEach((id) => set(id, read(id) + amount)),
    rollback: () => ok(wire.rollback(tx[0])),
    commit() {
      const result = wire.commit(tx[0]);
      return 'Ok' in result ? 'committed' : Object.keys(result.Err)[0].toUpperCase();
    },
  };
}

describe.each([
  ['serializable, through the client', throughClient, true],
  ['snapshot isolation, with reads by query calls', throughQueryCalls, false],
])('%s', (_, begin, serializable) => {
  const afterSkew = serializable ? 'CONFLICT' : 'committed';
  const two = async () => [await begin(), await begin()];

  test('G0: writes never mix', async () => {
    const [t1, t2] = await two();
    await t1.set(X, 11);
    await t2.set(X, 12);
    await t1.set(Y, 21);
    expect(await t1.commit()).toBe('committed');
    await t2.set(Y, 22);
    expect(await t2.commit()).toBe('CONFLICT');
    expect(await stored()).toEqual([11, 21]);
  });

  test('G1a: an aborted write is never read', async () => {
    const [t1, t2] = await two();
    await t1.set(X, 101);
    expect(await t1.read(X)).toBe(101);
    expect(await t2.read(X)).toBe(10);
    await t1.rollback();
    expect(await t2.read(X)).toBe(10);
    expect(await stored()).toEqual([10, 20]);
  });

  test('G1b: an intermediate write is never read', async () => {
    const [t1, t2] = await two();
    await t1.set(X, 101);
    expect(await t2.read(X)).toBe(10);
    await t1.set(X, 11);
    expect(await t1.commit()).toBe('committed');
    expect(await t2.read(X)).toBe(10);
    expect(await t2.commit()).toBe('committed');
  });

  test('G1c: no circular flow of information', async () => {
    const [t1, t2] = await two();
    await t1.set(X, 11);
    await t2.set(Y, 22);
    expect([await t1.read(Y), await t2.read(X)]).toEqual([20, 10]);
    expect([await t1.commit(), await t2.commit()]).toEqual(['committed', afterSkew]);
  });

  test('OTV: an observed transaction does not vanish', async () => {
    const [t1, t2] = await two();
    await t1.set(X, 11);
    await t1.set(Y, 19);
    await t2.set(X, 12);
    await t1.commit();
    const t3 = await begin();
    expect(await t3.read(X)).toBe(11);
    await t2.set(Y, 18);
    expect(await t3.read(Y)).toBe(19);
    expect(await t2.commit()).toBe('CONFLICT');
    expect([await t3.read(Y), await t3.read(X), await t3.commit()]).toEqual([19, 11, 'committed']);
  });

  test('PMP: a predicate sees no later insert', async () => {
    const [t1, t2] = await two();
    expect(await t1.among([30])).toEqual([]);
    await t2.insert(3, 30);
    expect(await t2.commit()).toBe('committed');
    expect(await t1.among(THREES)).toEqual([]);
  });

  test('PMP, write form', async () => {
    const [t1, t2] = await two();
    await t1.addToAll(10);
    await t2.deleteValue(20);
    expect(await t1.commit()).toBe('committed');
    expect(await t2.among([20])).toEqual([]);
    expect(await t2.commit()).toBe('CONFLICT');
    expect(await stored()).toEqual([20, 30]);
  });

  test('P4: no lost update, even of the same value', async () => {
    const [t1, t2] = await two();
    for (const t of [t1, t2]) expect(await t.read(X)).toBe(10);
    for (const t of [t1, t2]) await t.set(X, 11);
    expect([await t1.commit(), await t2.commit()]).toEqual(['committed', 'CONFLICT']);
  });

  test.each(['key', 'predicate', 'delete'])('G-single: no read skew, by %s', async (form) => {
    const [t1, t2] = await two();
    expect(await t1.read(X)).toBe(10);
    await t2.among([10, 20]);
    await t2.set(X, 12);
    await t2.set(Y, 18);
    expect(await t2.commit()).toBe('committed');
    if (form === 'key') expect(await t1.read(Y)).toBe(20);
    if (form === 'predicate') expect(await t1.among([18, ...THREES])).toEqual([]);
    if (form === 'delete') await t1.deleteValue(20);
    expect(await t1.commit()).toBe(form === 'delete' ? 'CONFLICT' : 'committed');
    expect(await stored()).toEqual([12, 18]);
  });

  test('G2-item: write skew', async () => {
    const [t1, t2] = await two();
    for (const t of [t1, t2]) expect([await t.read(X), await t.read(Y)]).toEqual([10, 20]);
    await t1.set(X, 11);
    await t2.set(Y, 21);
    expect([await t1.commit(), await t2.commit()]).toEqual(['committed', afterSkew]);
  });

  test('G2: write skew on a predicate', async () => {
    const [t1, t2] = await two();
    for (const t of [t1, t2]) expect(await t.among(THREES)).toEqual([]);
    await t1.insert(3, 30);
    await t2.insert(4, 42);
    expect([await t1.commit(), await t2.commit()]).toEqual(['committed', afterSkew]);
  });

  test('G2, with three parties', async () => {
    const t1 = await begin();
    expect(await t1.among([10, 20, 25])).toEqual([10, 20]);
    const t2 = await begin();
    await t2.set(Y, 25);
    await t2.commit();
    const t3 = await begin();
    expect([await t3.read(X), await t3.read(Y), await t3.commit()]).toEqual([10, 25, 'committed']);
    await t1.set(X, 0);
    expect(await t1.commit()).toBe(afterSkew);
  });
});
