import { beforeAll, beforeEach, expect, it } from 'vitest';
import { schema } from '../fixtures/queries/schema.ts';
import { failureOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { inserting, literal, NULL, text } from '../support/query-model.ts';
import { ok, wireCalls } from '../support/wire-calls.ts';
import { admin, sharedQueries } from './canister.ts';

let db, send, host, canister;
beforeAll(async () => ({ db, send, host, canister } = await sharedQueries()));

const email = 'ann@example.com';
const where = { email };
beforeEach(() => db.batch((b) => [b.accounts.delete({ all: true }), b.spans.delete({ all: true })]));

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
  expect(await failureOf(db.tickets.insertMany([{}]))).toMatchObject({
    code: 'INVALID_VALUE',
    table: 'tickets',
  });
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
