import { Principal } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { initArg, testPrincipal } from 'cistern-db/testing';
import { afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { schema } from '../fixtures/feeds/schema.ts';
import { ANN, BOB, installFeeds, ROOT } from './support.ts';

let world, db;
beforeAll(async () => {
  ({ db } = world = await installFeeds());
  await db.lists.insert({ id: 1, name: 'home' });
  await db.teams.insert({ id: 1 });
  await db.issues.insert({ id: 1, team_id: 1, title: 'private' });
});
const stops = [];
beforeEach(async () => {
  await db.todos.delete({ all: true });
  vi.useFakeTimers();
});
afterEach(() => {
  for (const stop of stops.splice(0)) stop();
  expect(vi.getTimerCount()).toBe(0);
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);

/**
 * A client whose queries are listed by their cost, and can be answered by `node.answer` instead. Its transport does not
 * name the canister, so it learns of others' writes only by polling.
 */
function reader(sender = ROOT, options = {}) {
  const node = { queries: [], answer: undefined };
  const query = async (method, arg) => {
    if (node.answer) return node.answer(method, arg);
    const result = world.canister.query(method, arg, { sender });
    node.queries.push({ ...result, arg });
    return result.reply;
  };
  return Object.assign(node, {
    db: connect(schema, { update: world.canister.transport(sender).update, query }, options),
  });
}

/** Gives the list of what it has been called with, once the first rows have come. */
async function watched(source, options = {}, handlers = {}) {
  const calls = [];
  stops.push(source.watch(options, (rows) => calls.push(rows), handlers));
  await pass(0);
  return calls;
}

test('calls back with the rows, and again only when they differ', async () => {
  const calls = await watched(reader().db.todos, { where: { done: false }, columns: ['title'] });
  await db.todos.insert({ title: 'open' });
  await pass(1);
  await db.todos.insert({ title: 'closed', done: true });
  await pass(3);
  expect(calls).toEqual([[], [{ title: 'open' }]]);
});

test('one poll serves all watches, and the kernel answers it from a few pages', async () => {
  const node = reader(ANN, { pollInterval: 500 });
  for (const table of ['todos', 'lists', 'issues']) await watched(node.db[table]);
  node.queries.length = 0;
  await pass(2);
  expect(node.queries).toHaveLength(4);
  for (const { pages } of node.queries) expect(pages.heapTouched + pages.stableTouched).toBeLessThan(9);
});

test('follows related rows, filters on them, and joins', async () => {
  const { todos } = reader().db;
  await db.todos.insert({ title: 'a', list_id: 1 });
  const loaded = await watched(todos, { columns: ['title'], with: { list: { columns: ['name'] } } });
  const filtered = await watched(todos, { columns: ['title'], where: { list: { name: 'work' } } });
  const joined = await watched(todos.innerJoin('lists', { on: { 'todos.list_id': 'lists.id' } }), {
    columns: { list: 'lists.name' },
  });
  await db.lists.update({ where: { id: 1 }, set: { name: 'work' } });
  await pass(1);
  expect([loaded[1], filtered[1], joined[1]]).toEqual([
    [{ title: 'a', list: { name: 'work' } }],
    [{ title: 'a' }],
    [{ list: 'work' }],
  ]);
});

test('follows a membership, and grants', async () => {
  const calls = await watched(reader(BOB).db.issues, { columns: ['id'] });
  for (const change of [
    () => db.members.insert({ team_id: 1, user: BOB }),
    () => db.members.delete({ all: true }),
    () => db.acl.grant(BOB, ['read']),
    () => db.acl.revoke(BOB, ['read']),
  ]) {
    await change();
    await pass(1);
  }
  expect(calls.map((rows) => rows.length)).toEqual([0, 1, 0, 1, 0]);
});

test('a poll tells a caller nothing of tables that it cannot read', async () => {
  const node = reader(Principal.anonymous());
  await watched(node.db.todos);
  await pass(1);
  const text = Buffer.from(node.queries[1].reply).toString('latin1');
  expect(['todos', 'members', 'teams'].filter((name) => text.includes(name))).toEqual(['todos']);
});

test('with more than 64 principals that have grants, polls still follow them', async () => {
  const others = Array.from({ length: 64 }, (_, index) => testPrincipal(`other ${index}`));
  const node = reader(others[63]);
  const calls = await watched(node.db.issues, { columns: ['id'] });
  const pagesOfPoll = async () => {
    await pass(2);
    return node.queries.at(-1).pages.heapTouched;
  };
  for (const other of others.slice(0, 63)) await db.acl.grant(other, ['read']);
  expect(await pagesOfPoll()).toBeLessThan(9);
  await db.acl.grant(others[63], ['read']);
  expect(await pagesOfPoll()).toBeGreaterThan(8);
  expect(calls).toEqual([[], [{ id: 1 }]]);
  for (const other of others) await db.acl.revoke(other, ['read']);
});

test('a table with no feed is read at each poll', async () => {
  const calls = await watched(reader().db.memos);
  await db.memos.insert({ id: 1, text: 'a' });
  await pass(3);
  expect(calls).toEqual([[], [{ id: 1, text: 'a' }]]);
});

test("reads again at once after the client's own write or commit", async () => {
  const own = reader().db;
  const calls = await watched(own.todos, { columns: ['title'], orderBy: { title: 'asc' } });
  await own.todos.insert({ title: 'a' });
  await pass(0);
  await own.transaction((tx) => tx.todos.insert({ title: 'b' }));
  await pass(0);
  expect(calls.map((rows) => rows.length)).toEqual([0, 1, 2]);
});

test('reads again at once after a write through another transport to its canister, and to no other', async () => {
  const transport = world.canister.transport(ANN);
  const query = vi.fn(transport.query);
  const calls = await watched(connect(schema, { ...transport, query }).todos, { columns: ['title'] });
  const other = world.host.install(world.wasm, { arg: initArg([ROOT]) });
  await connect(schema, other.transport(ROOT)).todos.insert({ title: 'elsewhere' });
  await pass(0);
  expect(query).toHaveBeenCalledTimes(1);
  await db.todos.insert({ title: 'a' });
  await pass(0);
  expect(calls).toEqual([[], [{ title: 'a' }]]);
});

test.each([
  ['todos', { title: 'new' }, 0],
  ['memos', { id: 2, text: 'new' }, 1000],
])('never goes back to an older state of %s when a node lags', async (table, row, elapsed) => {
  const node = reader();
  const calls = await watched(node.db[table]);
  const [{ reply: oldRows, arg: read }] = node.queries;
  world.host.advanceTime(elapsed);
  await db[table].insert(row);
  await pass(1);
  // The poll reaches a node that is ahead, and the read one that is behind.
  await db[table].delete({ all: true });
  await db[table].insert(row);
  let staleReads = 0;
  node.answer = (method, arg) =>
    Buffer.compare(arg, read) === 0 && ++staleReads
      ? oldRows
      : world.canister.query(method, arg, { sender: ROOT }).reply;
  await pass(2);
  expect([staleReads, calls.length]).toEqual([2, 2]);
  node.answer = undefined;
  await db[table].delete({ all: true });
  await pass(1);
  expect(calls[2]).toEqual([]);
});

test('reports failures, waits longer after each, and recovers', async () => {
  const node = reader();
  const [start, failures, onRecover] = [Date.now(), [], vi.fn()];
  const onError = (error) => failures.push([(Date.now() - start) / 1000, error.code]);
  const calls = await watched(node.db.todos, {}, { onError, onRecover });
  node.answer = () => Promise.reject(new Error('offline'));
  await pass(100);
  expect(failures).toEqual([1, 3, 7, 15, 31, 61, 91].map((second) => [second, 'UNKNOWN_OUTCOME']));
  node.answer = undefined;
  await pass(30);
  expect([calls.length, onRecover.mock.calls.length]).toEqual([1, 1]);
});

test('a watch that is denied does not hold up another', async () => {
  const node = reader(Principal.anonymous());
  const onError = vi.fn();
  await watched(node.db.members, {}, { onError });
  const calls = await watched(node.db.todos);
  await pass(10);
  await db.todos.insert({ title: 'a' });
  await pass(1);
  expect(onError.mock.calls[0][0]).toMatchObject({ code: 'ACCESS_DENIED', step: undefined });
  expect(calls).toHaveLength(2);
});

test('pauses in a hidden tab, and reads as soon as it is shown', async () => {
  const document = Object.assign(new EventTarget(), { hidden: false });
  vi.stubGlobal('document', document);
  const node = reader();
  const calls = await watched(node.db.todos);
  document.hidden = true;
  await db.todos.insert({ title: 'a' });
  await pass(10);
  expect(node.queries).toHaveLength(1);
  document.hidden = false;
  document.dispatchEvent(new Event('visibilitychange'));
  await pass(0);
  expect(calls).toHaveLength(2);
});

test('goes on across an upgrade, and calls nothing once it is stopped', async () => {
  const { todos } = reader().db;
  const calls = await watched(todos);
  world.canister.upgrade(world.wasm);
  await db.todos.insert({ title: 'a' });
  await pass(1);
  const onRows = vi.fn();
  todos.watch({}, onRows)();
  await pass(1);
  expect([calls.length, onRows.mock.calls.length]).toEqual([2, 0]);
});

test('a mistake throws at once', async () => {
  expect(() => db.todos.watch({ where: { nothing: 1 } }, () => undefined)).toThrow('nothing');
  expect(() => db.todos.watch({})).toThrow('a function for the rows');
  await using tx = await db.begin();
  expect(() => tx.todos.watch({}, () => undefined)).toThrow('outside transactions');
});
