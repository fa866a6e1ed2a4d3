import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { schema as bankSchema } from '../fixtures/bank/schema.ts';
import { schema as booksSchema } from '../fixtures/client/schema.ts';
import { schema as notesSchema } from '../fixtures/notes/schema.ts';
import { alice, bob, startBank } from '../support/bank.ts';
import { buildFixture } from '../support/build.ts';
import { fails } from '../support/failures.ts';
import { SHORTCUT_PAGES, watched } from '../support/long-way.ts';
import { wireCalls, wireQuery } from '../support/wire-calls.ts';

const carol = testPrincipal('carol');

describe('with grants', () => {
  let bank, db;
  beforeAll(async () => {
    bank = await startBank();
    db = watched(bank.canister, bankSchema, alice);
    await db.items.insertMany([1, 2, 3].map((id) => ({ id, value: id })));
  });

  test('a repeated call gives what JavaScript gave the first time', async () => {
    const calls = [
      () =>
        db.items.update({ where: { value: { gte: 2, lt: 9 } }, increment: { value: 0 }, returning: true }),
      () => db.batch((b) => [b.items.count(), b.items.update({ where: { id: 1 }, set: { value: 1 } })]),
      () => db.items.upsert({ id: 3, value: 3 }),
    ];
    for (const call of calls) {
      const first = await call();
      expect(await call()).toEqual(first);
      expect(db.wasShort()).toBe(true);
    }
  });

  test("the tables' own methods take shortcuts too", () => {
    const wire = wireCalls(bank.canister, bankSchema, alice);
    const filter = { Eq: ['id', { Int32: 7 }] };
    for (const value of [1, 2]) {
      const replies = [
        () => wire.insert_items({ id: 7, value }, []),
        () => wire.update_items({ id: [], value: [value + 5], where_clause: [filter] }, []),
        () => wire.select_items(wireQuery({ filter }), []),
        () => wire.delete_items({ Restrict: null }, [filter], []),
      ].map((call) => [call(), wire.last.pages.heapTouched <= SHORTCUT_PAGES]);
      const isShort = value === 1 ? expect.any(Boolean) : true;
      expect(replies).toEqual([
        [{ Ok: null }, true],
        [{ Ok: 1n }, isShort],
        [{ Ok: [expect.objectContaining({ id: [7], value: [value + 5] })] }, true],
        [{ Ok: 1n }, isShort],
      ]);
    }
  });

  test('a right that is given or taken counts from the next call', async () => {
    const guest = watched(bank.canister, bankSchema, carol);
    const set = (value) => guest.items.update({ where: { id: 2 }, set: { value } });
    await fails(guest.items.get(2), 'ACCESS_DENIED');
    await db.acl.grant(carol, [{ table: 'items', right: 'read' }]);
    expect(await guest.items.get(2)).toEqual({ id: 2, value: 2 });
    expect(guest.wasShort()).toBe(true);
    await fails(guest.accounts.get(1), 'ACCESS_DENIED');
    await fails(set(20), 'ACCESS_DENIED');

    await db.acl.add(carol);
    await set(21);
    await set(2);
    expect(guest.wasShort()).toBe(true);
    await db.acl.remove(carol);
    await fails(set(22), 'ACCESS_DENIED');
    await fails(guest.items.get(2), 'ACCESS_DENIED');
    expect(await db.items.get(2)).toEqual({ id: 2, value: 2 });
  });

  test('a failure half-way changes nothing, and gets its typed error', async () => {
    const move = (from, to) =>
      db.batch((b) => [
        b.items.update({ where: { id: from }, decrement: { value: 1 }, expect: 1 }),
        b.items.update({ where: { id: to }, increment: { value: 1 }, expect: 1 }),
      ]);
    await move(1, 2);
    await move(2, 1);
    expect(db.wasShort()).toBe(true);
    await expect(move(1, 99)).rejects.toMatchObject({ code: 'PRECONDITION_FAILED', step: 1 });
    await expect(db.items.insertMany([4, 1].map((id) => ({ id, value: 0 })))).rejects.toMatchObject({
      code: 'PRIMARY_KEY_CONFLICT',
      row: 1,
    });
    expect(await db.items.select()).toEqual([1, 2, 3].map((id) => ({ id, value: id })));
  });

  test('a delete still looks for rows that refer to its own', async () => {
    const ids = (
      await db.accounts.insertMany(
        [1, 2, 3].map((balance) => ({ balance })),
        { returning: true },
      )
    ).map(({ id }) => id);
    await db.entries.insert({ account_id: ids[2] });
    await db.accounts.delete({ where: { id: ids[0] } });
    await db.accounts.delete({ where: { id: ids[1] } });
    expect(db.wasShort()).toBe(true);
    await expect(db.accounts.delete({ where: { id: ids[2] } })).rejects.toMatchObject({
      code: 'STILL_REFERENCED',
      table: 'entries',
    });
  });

  test('an open transaction keeps its keys and its snapshot', async () => {
    const before = await db.accounts.insert({ balance: 0 });
    const tx = await bank.as(bob).begin();
    const inside = await tx.accounts.insert({ balance: 1 });
    const outside = await db.accounts.insert({ balance: 2 });
    expect([inside.id, outside.id]).toEqual([before.id + 1, before.id + 2]);
    expect(await db.accounts.get(inside.id)).toBeNull();
    expect(db.wasShort()).toBe(true);
    expect(await tx.accounts.get(inside.id)).toEqual(inside);
    await tx.commit();
  });

  test('an idempotency key is never passed over', async () => {
    const add = () =>
      db.batch((b) => [b.items.update({ where: { id: 3 }, increment: { value: 1 } })], {
        idempotencyKey: 'once',
      });
    for (let sent = 0; sent < 3; sent++) await add();
    expect(await db.items.get(3)).toEqual({ id: 3, value: 4 });
  });

  test('a generated key never passes the end of its type', async () => {
    await db.accounts.insert({ id: 2 ** 32 - 2, balance: 0 });
    await db.accounts.insert({ balance: 0 });
    expect(db.wasShort()).toBe(true);
    await fails(db.accounts.insert({ balance: 0 }), 'INVALID_VALUE');
    expect(await db.accounts.count({ where: { id: { gte: 2 ** 32 - 2 } } })).toBe(2);
  });

  test('a shortcut goes with its plan', async () => {
    const find = (length) =>
      db.batch((b) => [
        b.items.update({ where: { or: Array(length).fill({ id: 1 }) }, set: { value: length } }),
      ]);
    await find(2);
    await find(2);
    expect(db.wasShort()).toBe(true);
    for (let length = 100; length < 180; length++) await find(length);
    expect(await find(2)).toEqual([1]);
    expect(db.wasShort()).toBe(false);
    expect(await db.items.get(1)).toEqual({ id: 1, value: 2 });
  });
});

test("callers under row rules share a shortcut, and not each other's rows", async () => {
  const canister = new LocalHost().install((await buildFixture('notes')).wasm, { arg: initArg([alice]) });
  const [first, second, anonymous] = [bob, carol, undefined].map((sender) =>
    watched(canister, notesSchema, sender),
  );
  const note = await first.notes.insert({ text: 'mine' });
  const other = await second.notes.insert({ text: 'yours' });
  expect([String(other.owner), second.wasShort()]).toEqual([String(carol), true]);
  expect([await second.notes.select(), second.wasShort()]).toEqual([[other], true]);
  expect([await second.notes.get(note.id), second.wasShort()]).toEqual([null, true]);
  await fails(second.notes.insert({ text: 'forged', owner: bob }), 'ACCESS_DENIED');
  await fails(anonymous.notes.select(), 'ACCESS_DENIED');
  await fails(anonymous.notes.insert({ text: 'nobody' }), 'ACCESS_DENIED');
  expect([await anonymous.notices.select(), anonymous.wasShort()]).toEqual([[], true]);
});

test('a search takes a shortcut, and keeps its limit there', async () => {
  const canister = new LocalHost().install((await buildFixture('client')).wasm, { arg: initArg([alice]) });
  const db = watched(canister, booksSchema, alice);
  const find = (search) => db.books.select({ search, columns: ['title'] });
  // Only an update method keeps the plan.
  const { update } = canister.transport(alice);
  const planner = connect(booksSchema, { update, query: (_, arg) => update('batch', arg) });
  await planner.books.select({ search: 'planned', columns: ['title'] });
  expect([await find('a'.repeat(2000)), db.wasShort()]).toEqual([[], true]);
  await fails(find('a'.repeat(2001)), 'LIMIT_EXCEEDED');
});
