// A program of the first release keeps its names, though later releases use the same words.
import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { schema } from '../fixtures/new-words/schema.ts';
import { buildFixture } from '../support/build.ts';

const [owner, stranger] = [testPrincipal('owner'), testPrincipal('stranger')];
const { wasm, did } = await buildFixture('new-words');
const canister = new LocalHost().install(wasm, { arg: initArg([owner]) });
const db = connect(schema, canister.transport(owner));

const methods = did.slice(did.indexOf('\nservice :')).split('\n');

const numbers = ['watch', 'nulls', 'order'];
const texts = ['compute', 'search', 'append', 'ref', 'caller', 'ignoreCase', 'shardBy'];
const job = (id) => ({
  id,
  certified: id === 1,
  ...Object.fromEntries(numbers.map((name) => [name, id])),
  ...Object.fromEntries(texts.map((name) => [name, `${name} ${id}`])),
});
const change = (id, job_id) => ({ id, job_id, seq: id, kind: 'insert' });
await db.jobs.insertMany([job(1), job(2)]);
await db.changes.insertMany([change(1, 1), change(2, 2)]);

const call = (mode, method, type) =>
  IDL.decode(
    [type],
    new Uint8Array(canister[mode](method, IDL.encode([], []), { sender: stranger }).reply),
  )[0];

test.each([
  ['query', 'http_request'],
  ['query', 'graphql_query'],
  ['update', 'graphql_mutation'],
  ['query', 'job_status'],
  ['update', 'job_retry'],
  ['query', 'shard_map'],
  ['query', 'shard_read'],
  ['update', 'shard_command'],
  ['query', 'certified_rows'],
  ['update', 'metered_batch_query'],
  ['update', '_cistern_policies'],
  ['query', '_cistern_graphql_plans'],
  ['query', 'watch'],
])("the %s method %s is the application's own", (mode, name) => {
  expect(call(mode, name, IDL.Text)).toBe(name);
  expect(methods.filter((line) => new RegExp(`^ +"?${name}"? ?:`).test(line))).toEqual([
    expect.stringMatching(mode === 'query' ? /\(text\) query;$/ : /\(text\);$/),
  ]);
});

test.each([...schema.api.keys()].filter((key) => key !== 'jobs' && key !== 'changes'))(
  'db.%s is a table',
  async (key) => {
    const row = { certified: 'a', changes: 'b' };
    expect(await db[key].insert(row)).toEqual(row);
    expect(await db[key].get({ certified: 'a' })).toEqual(row);
    expect(await db.batch((b) => [b[key].select({ where: row })])).toEqual([[row]]);
    expect(await db.transaction((tx) => tx[key].delete({ where: row }))).toBe(1);
  },
);

test.each([...numbers, ...texts, 'certified'])('%s is a column wherever one is named', async (name) => {
  const [first, second] = [job(1)[name], job(2)[name]];
  const only = { columns: [name], where: { [name]: first } };
  expect(await db.jobs.select(only)).toEqual([{ [name]: first }]);
  const order = { [name]: name === 'certified' ? 'asc' : 'desc' };
  expect(await db.jobs.first({ orderBy: order })).toEqual(job(2));
  expect((await db.jobs.page({ orderBy: order, limit: 1 })).rows).toEqual([job(2)]);
  expect(await db.changes.count({ where: { compute: { [name]: first } } })).toBe(1);
  expect(
    await db.jobs.aggregate({ groupBy: [name], where: { id: 1 }, compute: { n: { count: '*' } } }),
  ).toEqual([{ [name]: first, n: 1 }]);
  await db.jobs.update({ where: { id: 1 }, set: { [name]: second } });
  expect(await db.jobs.count({ where: { [name]: { in: [second] } } })).toBe(2);
  await db.jobs.upsert(job(1));
});

test('relations keep their names, in the client and in the canister, across an upgrade', async () => {
  canister.upgrade(wasm, { arg: upgradeArg() });
  expect(await db.jobs.get(1, { with: { changes: { with: { compute: true } } } })).toEqual({
    ...job(1),
    changes: [{ ...change(1, 1), compute: job(1) }],
  });
  expect(await db.jobs.count({ where: { changes: { some: { seq: 2 } } } })).toBe(1);
  expect(call('query', 'changes', IDL.Vec(IDL.Text))).toEqual(['insert compute 1', 'insert compute 2']);
});
