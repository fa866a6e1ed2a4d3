// A job ten times as large may cost at most twelve times as much, in instructions and in pages of the heap.
import { deflateSync } from 'node:zlib';
import { IDL } from '@dfinity/candid';
import { connect, connectFunctions, connectShards } from 'cistern-db/client';
import { initArg, LocalHost } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { encode, scalar } from '../../packages/protocol/src/index.ts';
import { unsignedClient } from '../certified/support.ts';
import { schema as certified } from '../fixtures/certified/schema.ts';
import { functions } from '../fixtures/functions/functions.ts';
import { schema as blog } from '../fixtures/graphql/schema.ts';
import { schema as shops } from '../fixtures/shards/schema.ts';
import { graphqlCalls, userId } from '../graphql/support.ts';
import { shopsIn, statusOf } from '../shards/support.ts';
import { buildFixture } from '../support/build.ts';
import { withoutSignatures } from '../support/certified-data.ts';
import { makeCluster, operator } from '../support/cluster.ts';
import { compressed } from '../support/compressed.ts';
import { times } from '../support/lists.ts';

const MOST_GROWTH = 12;
/** A small job can fit in the pages that every call writes, so it is taken to need at least these of its own. */
const LEAST_PAGES = 4;

const host = new LocalHost({ pageCharges: false });
withoutSignatures(host);
let spent = { instructions: 0, pages: 0 };

/** The canister, with the cost of each call added to `spent`. */
function metered(canister) {
  const call = (mode) => (method, arg, options) => {
    const result = canister[mode](method, arg, { sender: operator, ...options });
    spent.instructions += result.instructions;
    spent.pages += result.pages.heapWritten;
    return result;
  };
  const [query, update] = [call('query'), call('update')];
  const transport = {
    query: async (...args) => query(...args).reply,
    update: async (...args) => update(...args).reply,
  };
  return { query, update, transport };
}

const install = async (name) => host.install((await buildFixture(name)).wasm, { arg: initArg([operator]) });

async function costsOf(sizes, job) {
  const costs = [];
  for (const size of sizes) {
    spent = { instructions: 0, pages: 0 };
    await job(size);
    costs.push(spent);
  }
  return costs;
}

/** What a job of size 2 costs is taken off the others, or it would hide how they grow. */
async function expectLinear(size, job) {
  const [, least, usual, large] = await costsOf([2, 2, size, 10 * size], job);
  const perUnit = ({ instructions }, units) => (instructions - least.instructions) / (units - 2);
  const growth = (10 * perUnit(large, 10 * size)) / perUnit(usual, size);
  const figures = JSON.stringify({ growth, least, usual, large });
  expect(growth, figures).toBeGreaterThan(1);
  expect(growth, figures).toBeLessThanOrEqual(MOST_GROWTH);
  expect(large.pages - least.pages, figures).toBeLessThanOrEqual(
    MOST_GROWTH * Math.max(usual.pages - least.pages, LEAST_PAGES),
  );
}

const canister = metered(await install('graphql'));
const db = connect(blog, canister.transport);
const { query } = graphqlCalls(canister, operator);
let users = 0;
const newUser = () => ({ id: userId(++users), username: `user ${users}` });
const words = (count) => times(count, (index) => `w${index}`).join(' ');

test('a nested insert, by its parents', async () => {
  const user = () => ({ ...newUser(), blogPosts: [{ title: 'a' }, { title: 'b' }] });
  const insert = (size) => db.users.insertMany(times(size, user), { returning: false });
  // What only the first large call pays would make the growth look smaller.
  await insert(50);
  await expectLinear(50, insert);
});

test('a batch, by its steps that refer to the one before', () =>
  expectLinear(10, (size) =>
    db.batch((b) => {
      const steps = [b.notes.insert({})];
      for (let left = size; left > 0; left--)
        steps.push(b.notes.insert({ parent_id: steps.at(-1).ref('id') }));
      return steps;
    }),
  ));

test.each([
  ['fields', 20, (size) => [`{ readTag { ${times(size, (index) => `a${index}: name`)} } }`]],
  ['top fields', 10, (size) => [`{ ${times(size, (index) => `a${index}: countTag`)} }`]],
  [
    'fragments',
    20,
    (size) => [
      `{ ${times(size, (index) => `...F${index}`)} } ${times(size, (index) => `fragment F${index} on Query { countTag }`)}`,
    ],
  ],
  ['values', 200, (size) => [`{ countSample(search: { unsigned: { in: [${times(size, String)}] } }) }`]],
  [
    'variables',
    200,
    (size) => [
      'query ($a: [Int!]) { readUser(limit: 0, search: { age: { in: $a } }) { id } }',
      { a: times(size, Number) },
    ],
  ],
])('a GraphQL document, by its %s', (_, size, request) =>
  expectLinear(size, (each) => expect(query(...request(each)).errors).toBeUndefined()),
);

test.each([
  ['list', 200, (size) => `id=in.(${times(size, String)})`],
  [
    'aliases and filters',
    40,
    (size) => `select=${times(size, (index) => `a${index}:id`)}${'&id=gt.0'.repeat(size)}`,
  ],
])('a URL, by its %s', (_, size, parameters) =>
  expectLinear(size, (each) =>
    expect(statusOf(canister, `/api/blog_posts?limit=0&${parameters(each)}`)).toBe(200),
  ),
);

// SQLite compares each value of a filter with each other as it plans, which `filterConditions` bounds. Hiding the values in
// subqueries would stop that, but costs more at every size within the limit. So only the whole call is held to the ratio.
test('a URL, by its alternatives', async () => {
  const [usual, large] = await costsOf([40, 400], (size) =>
    expect(
      statusOf(canister, `/api/blog_posts?limit=0&or=(${times(size, (index) => `id.eq.${index}`)})`),
    ).toBe(200),
  );
  expect(large.instructions / usual.instructions).toBeLessThanOrEqual(MOST_GROWTH);
  expect(large.pages / usual.pages).toBeLessThanOrEqual(MOST_GROWTH);
});

test('a search, by its words', async () => {
  await db.blogPosts.insert({ title: words(300) });
  await expectLinear(30, async (size) =>
    expect(await db.blogPosts.select({ search: words(size), columns: ['id'] })).toHaveLength(1),
  );
});

test('highlights, by the length of the text', async () => {
  for (const size of [2, 500, 5000])
    await db.blogPosts.insert({ title: `of${size} ${'sought élan '.repeat(size)}` });
  await expectLinear(500, async (size) => {
    const { title } = await db.blogPosts.first({ search: `of${size} sought`, highlight: ['title'] });
    expect(title).toHaveLength(2 * size + 2);
  });
});

test('a compressed message, by its bytes', () =>
  expectLinear(5000, (size) => {
    const texts = ['{ countTag }', '', words(size)].map((value) => ({ kind: 'text', value }));
    // The last argument is one more than the method takes, so it is inflated and then passed over.
    const plain = encode(
      [scalar('text'), scalar('text'), 'null', scalar('text')],
      [texts[0], texts[1], null, texts[2]],
    );
    const { reply } = canister.query('graphql_query', compressed(plain.length, deflateSync(plain)));
    expect(IDL.decode([IDL.Text], new Uint8Array(reply))).toEqual(['{"data":{"countTag":0}}']);
  }));

test("a function's input, by its items", async () => {
  const { echo } = connectFunctions(functions, metered(await install('functions')).transport);
  await expectLinear(50, async (size) => {
    const input = {
      holes: times(size, Number),
      scores: Object.fromEntries(times(size, (index) => [`k${index}`, index])),
    };
    expect(await echo(input)).toEqual(input);
  });
});

test('a proof of a range, by its rows', async () => {
  const prover = await install('certified');
  await connect(certified, prover.transport(operator)).prices.insertMany(
    times(1000, (id) => ({ id, cents: id })),
  );
  const transport = () => ({ ...prover.transport(operator), ...metered(prover).transport });
  const { prices } = unsignedClient(Object.create(prover, { transport: { value: transport } }), certified);
  await expectLinear(100, async (limit) =>
    expect(await prices.select({ limit, certified: true })).toHaveLength(limit),
  );
});

const cluster = await makeCluster({ host });

test('a page of a feed, by its changes', async () => {
  const shop = 'shop';
  const alone = connect(shops, metered(cluster.canisters[0]).transport);
  const { orders } = alone;
  await alone.shops.insert({ id: shop });
  const { next: after } = await orders.changes();
  await orders.insertMany(
    times(1000, (total) => ({ shop, total })),
    { returning: false },
  );
  await expectLinear(100, async (limit) =>
    expect((await orders.changes({ after, limit })).changes).toHaveLength(limit),
  );
  await alone.shops.delete({ all: true });
});

test('a read that is merged from two shards, by its rows', async () => {
  await cluster.addShard();
  await cluster.db.shards.rebalance();
  const sharded = connectShards(
    shops,
    cluster.ids[0],
    (id) => metered(cluster.canisters[cluster.ids.indexOf(id)]).transport,
  );
  for (const range of [
    [0, 2047],
    [2048, 4095],
  ])
    await cluster
      .direct(cluster.ids[range[0] >> 11])
      .shops.insertMany(shopsIn(range, 1000).map((id) => ({ id })));
  await expectLinear(100, async (limit) =>
    expect(await sharded.shops.select({ orderBy: { id: 'asc' }, limit })).toHaveLength(limit),
  );
});
