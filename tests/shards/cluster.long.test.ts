import { connectShards } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { functions } from '../fixtures/shards/functions.ts';
import { schema } from '../fixtures/shards/schema.ts';
import { graphqlCalls } from '../graphql/support.ts';
import { makeCluster, operator } from '../support/cluster.ts';
import { codeOf } from '../support/failures.ts';
import { GIVEN, interceptCommands, KEPT, shopsIn, statusOf } from './support.ts';

const [near, nearToo] = shopsIn(KEPT, 2);
const [far, farToo] = shopsIn(GIVEN, 2);
const [clerk, reader] = ['clerk', 'reader'].map(testPrincipal);

async function fill(db) {
  const product = await db.products.insert({ name: 'Tea' });
  await db.settings.insert({ name: 'theme', value: 'dark' });
  for (const shop of [near, nearToo, far, farToo]) {
    const items = [{ line: 1, product_id: product.id }];
    await db.shops.insert({
      id: shop,
      members: [{ user: clerk }],
      orders: [{ note: `green ${shop}`, items }],
    });
  }
}

describe('a database that has grown to two shards', () => {
  let cluster, db, home, other, stale, forgetful, before, progress, keyed;
  const keyedInsert = (client) =>
    client.batch((b) => [b.orders.insert({ shop: farToo, total: 7 })], { idempotencyKey: 'once' });
  const everything = (shop) =>
    db.shops.get(shop, { with: { members: true, orders: { with: { items: { with: { product: true } } } } } });

  beforeAll(async () => {
    cluster = await makeCluster();
    ({ db } = cluster);
    await fill(db);
    await db.acl.grant(reader, [{ table: 'orders', right: 'read' }]);
    keyed = await keyedInsert(db);
    before = await everything(far);
    stale = cluster.connectAs(clerk);
    await stale.orders.insert({ shop: near });
    forgetful = cluster.connectAs();
    await forgetful.shards.list();
    await cluster.addShard();
    progress = [];
    await db.shards.rebalance({ onProgress: (step) => progress.push(step) });
    [home, other] = cluster.ids;
  });

  test('has moved half of the buckets, with their rows as they were', async () => {
    expect(progress).toEqual([
      { from: home, to: other, bucketsMoved: 2048, bucketsToMove: 2048, rowsMoved: 9 },
    ]);
    expect((await db.shards.list()).shards.map(({ ranges }) => ranges)).toEqual([[KEPT], [GIVEN]]);
    expect([await db.shards.ownerOf(near), await db.shards.ownerOf(far)]).toEqual([home, other]);
    expect(await everything(far)).toEqual(before);
    expect(await db.orders.count({ where: { shop: far }, search: 'green' })).toBe(1);
    const { rows } = await cluster.direct(home).metrics({ countRows: true });
    expect(rows).toMatchObject({ shops: 2, members: 2, orders: 3, items: 2 });
  });

  test('serves a client whose map is stale, under its policies', async () => {
    const order = await stale.orders.insert({ shop: far, total: 3 });
    expect(await stale.orders.get({ shop: far, id: order.id })).toEqual(order);
    expect(await codeOf(cluster.connectAs(testPrincipal('passer')).orders.insert({ shop: far }))).toBe(
      'ACCESS_DENIED',
    );
  });

  test('gives a write that is sent again its first result, on the new shard', async () => {
    expect(await keyedInsert(db)).toEqual(keyed);
    expect(await db.orders.count({ where: { shop: farToo, total: 7 } })).toBe(1);
  });

  test.each([
    ['a get', (c) => c.shops.get(far), 'WRONG_SHARD'],
    ['a count', (c) => c.orders.count({ where: { shop: far } }), 'WRONG_SHARD'],
    ['an insert', (c) => c.shops.insert({ id: far }), 'WRONG_SHARD'],
    ['an upsert', (c) => c.shops.upsert({ id: far, balance: 1 }), 'WRONG_SHARD'],
    ['an insert of two tenants', (c) => c.orders.insertMany([{ shop: near }, { shop: far }]), 'WRONG_SHARD'],
    ['an update', (c) => c.shops.update({ where: { id: far }, set: { balance: 1 } }), 'WRONG_SHARD'],
    ['a delete', (c) => c.orders.delete({ where: { shop: far } }), 'WRONG_SHARD'],
    [
      'a join',
      (c) =>
        c.orders
          .innerJoin('items', { on: { 'orders.shop': 'items.shop' } })
          .count({ where: { 'items.shop': far } }),
      'WRONG_SHARD',
    ],
    [
      'a join across tenants',
      (c) =>
        c.orders
          .innerJoin('items', { on: { 'orders.id': 'items.order' } })
          .count({ where: { 'items.shop': near } }),
      'TENANT_NEEDED',
    ],
    ['a select of all', (c) => c.orders.select(), 'TENANT_NEEDED'],
    [
      'a choice of tenants',
      (c) => c.orders.select({ where: { or: [{ shop: near }, { shop: far }] } }),
      'TENANT_NEEDED',
    ],
    ['raw SQL', (c) => c.sql.query`SELECT count(*) FROM orders`, 'TENANT_NEEDED'],
    ['a raw write', (c) => c.sql.execute`DELETE FROM items`, 'TENANT_NEEDED'],
    ['the feed', (c) => c.orders.changes(), 'TENANT_NEEDED'],
    [
      'a change of tenant',
      (c) => c.members.update({ where: { shop: near }, set: { shop: nearToo } }),
      'INVALID_QUERY',
    ],
    [
      'the delete of a copied row',
      (c) => c.products.delete({ where: { id: 1 }, behavior: 'cascade' }),
      'STILL_REFERENCED',
    ],
  ])('the home itself refuses %s, the second time too', async (_name, call, code) => {
    const direct = cluster.direct(home);
    expect([await codeOf(call(direct)), await codeOf(call(direct))]).toEqual([code, code]);
  });

  test('a shard that lacks the tenant says so before any policy does', async () => {
    expect(await codeOf(cluster.direct(home, clerk).orders.insert({ shop: far }))).toBe('WRONG_SHARD');
  });

  test("another shard reads copied tables, and refuses the home's work", async () => {
    const direct = cluster.direct(other);
    expect(await direct.products.get(1)).toEqual({ id: 1, name: 'Tea' });
    for (const call of [
      direct.products.insert({ name: 'Jam' }),
      direct.settings.select(),
      direct.sql.query`SELECT * FROM settings`,
    ])
      expect(await codeOf(call)).toBe('WRONG_SHARD');
    expect(await db.sql.query`SELECT value FROM settings`).toEqual([{ value: 'dark' }]);
  });

  test.each([
    ['a batch of two tenants on one shard', () => db.batch((b) => [b.shops.get(near), b.shops.get(nearToo)])],
    ['an insert of two', () => db.orders.insertMany([{ shop: near }, { shop: nearToo }])],
    [
      'a transaction of two',
      () => db.transaction(async (tx) => [await tx.shops.get(near), await tx.shops.get(nearToo)]),
    ],
    ['a write with none', () => db.orders.update({ where: { total: 7 }, set: { total: 8 } })],
    ["a tenant with the home's table", () => db.batch((b) => [b.shops.get(near), b.settings.select()])],
    ['a feed with none', () => db.orders.changes()],
  ])('the client refuses %s', async (_name, call) => {
    expect(await codeOf(call())).toBe('TENANT_NEEDED');
  });

  test('runs a batch with references, and a transaction, at the tenant', async () => {
    const [order] = await db.batch((b) => {
      const made = b.orders.insert({ shop: far });
      return [
        made,
        b.items.insert({ shop: made.ref('shop'), order: made.ref('id'), line: 1, product_id: 1 }),
      ];
    });
    await db.transaction(
      async (tx) => {
        const { id } = await tx.products.first();
        await tx.items.insert({ shop: far, order: order.id, line: 2, product_id: id });
      },
      { tenant: far },
    );
    expect(await db.items.count({ where: { shop: far, order: order.id } })).toBe(2);
  });

  test('brings copied rows and grants to every shard', async () => {
    const { id } = await db.products.insert({ name: 'Oats' });
    await db.products.update({ where: { id }, set: { name: 'Rye' } });
    expect(await cluster.direct(other).products.get(id)).toEqual({ id, name: 'Rye' });
    const count = () => cluster.connectAs(reader).orders.count({ where: { shop: farToo } });
    expect(await count()).toBe(2);
    await db.acl.remove(reader);
    expect(await count()).toBe(0);

    await cluster.direct(home).acl.grant(reader, ['read']);
    await cluster.direct(home).products.insert({ name: 'Salt' });
    await db.shards.sync();
    expect(await count()).toBe(2);
    expect(await cluster.direct(other).products.select()).toEqual(await db.products.select());
  });

  test('calls a function at its tenant, which cannot reach past the shard', async () => {
    const at = (tenant) => cluster.connectAs(clerk).shards.functions(functions, { tenant });
    expect(await at(far).payEach([far])).toBe(1);
    expect(await codeOf(at(far).payEach([far, farToo]))).toBe('TENANT_NEEDED');
    expect(await codeOf(at(far).payEach([near]))).toBe('WRONG_SHARD');
    expect(await codeOf(at(far).countShops())).toBe('TENANT_NEEDED');
    expect((await db.shops.get(far)).balance).toBe(1);
  });

  test('guards GraphQL and HTTP as it does Candid', () => {
    const ask = (canister, filter) =>
      graphqlCalls(canister, operator).query(`{ readShop(search: ${filter}) { id } }`);
    const [atHome, atOther] = cluster.canisters;
    expect(ask(atOther, `{ id: { eq: "${far}" } }`).data).toEqual({ readShop: [{ id: far }] });
    expect(ask(atHome, `{ id: { eq: "${far}" } }`).errors[0].extensions.code).toBe('WRONG_SHARD');
    expect(ask(atHome, '{}').errors[0].extensions.code).toBe('TENANT_NEEDED');
    const statuses = [
      [atOther, `?id=eq.${far}`],
      [atHome, `?id=eq.${far}`],
      [atHome, ''],
    ].map(([canister, query]) => statusOf(canister, `/api/shops${query}`));
    expect(statuses).toEqual([200, 421, 400]);
  });

  test("proves a tenant's row, and does not believe the absence that its former shard proves", async () => {
    const certified = { certified: true };
    expect(await forgetful.shops.get(farToo, certified)).toEqual({ id: farToo, balance: 0 });
    expect(await db.shops.get(farToo, certified)).toEqual({ id: farToo, balance: 0 });
    expect(await db.shops.get('none', certified)).toBeNull();
    expect(await codeOf(db.shops.select(certified))).toBe('TENANT_NEEDED');
    expect(await codeOf(cluster.direct(home).shops.get(far, certified))).toBe('TENANT_NEEDED');
  });

  test("gives one tenant's changes", async () => {
    const { next } = await db.orders.changes({ tenant: far });
    const order = await db.orders.insert({ shop: far });
    await db.orders.insert({ shop: farToo, total: 1 });
    const { changes } = await db.orders.changes({ tenant: far, after: next });
    expect(changes).toEqual([{ kind: 'insert', key: { shop: far, id: order.id }, row: order }]);
  });

  test('lets only operators command it, and takes in no canister with rows or with a cluster', async () => {
    expect(await codeOf(cluster.connectAs(clerk).shards.drain(other))).toBe('ACCESS_DENIED');
    expect(await codeOf(db.shards.remove(other))).toBe('MOVE_REFUSED');
    const third = cluster.install();
    await cluster.direct(third).shops.insert({ id: 'own' });
    await expect(db.shards.add(third)).rejects.toThrow(/has rows in shops/);
    const elsewhere = connectShards(schema, third, cluster.transportFor);
    await expect(elsewhere.shards.add(other)).rejects.toThrow(/belongs to the cluster of/);
    await expect(elsewhere.shards.add(home)).rejects.toThrow(/belongs to the cluster of/);
    expect(await elsewhere.shops.count()).toBe(1);
  });

  test('shrinks to one canister again, while a watch follows its tenant', async () => {
    const seen = [];
    const watcher = cluster.connectAs(undefined, { pollInterval: 5 });
    const stop = watcher.orders.watch({ where: { shop: far, total: 99 } }, (rows) => seen.push(rows.length));
    await expect.poll(() => seen).toEqual([0]);
    const { next } = await db.orders.changes({ tenant: far });
    const rows = await everything(far);
    const idle = cluster.connectAs();
    await idle.shops.get(far);
    await db.shards.drain(other);
    await db.shards.remove(other);
    cluster.canisters[1].stop();
    expect(await everything(far)).toEqual(rows);
    expect(await idle.shops.get(far)).toMatchObject({ id: far });
    cluster.host.advanceTime(1000);
    await db.orders.insert({ shop: far, total: 99 });
    await expect.poll(() => seen).toEqual([0, 1]);
    stop();
    expect(await codeOf(db.orders.changes({ tenant: far, after: next }))).toBe('POSITION_EXPIRED');
    expect(await cluster.direct(home).shops.count()).toBe(4);
  });
});

test('a move carries the writes that are made during it, and its fence holds back the rest', async () => {
  const cluster = await makeCluster();
  const { db, ids } = cluster;
  await fill(db);
  await cluster.addShard();
  const [source, target] = ids.map((id) => cluster.direct(id));
  const raise = (client) => client.shops.update({ where: { id: far }, increment: { balance: 1 } });
  const [early, late] = [await db.begin(), await db.begin()];
  await early.orders.insert({ shop: far, total: 1 });
  await late.orders.insert({ shop: far, total: 2 });
  let waiting;

  const steps = {
    async fence() {
      await early.commit();
      await raise(db);
      await db.shops.delete({ where: { id: farToo }, behavior: 'cascade' });
    },
    async install() {
      expect(await codeOf(raise(source))).toBe('SHARD_BUSY');
      expect(await codeOf(late.commit())).toBe('CONFLICT');
      expect(await codeOf(target.shops.get(far))).toBe('WRONG_SHARD');
    },
    async decide() {
      expect(await db.shops.get(far)).toEqual({ id: far, balance: 1 });
      expect(await codeOf(target.shops.get(far))).toBe('SHARD_BUSY');
      expect(await db.shops.count()).toBe(3);
      waiting = raise(cluster.connectAs(undefined, { maxRetryDelay: 20 }));
    },
  };
  const mover = connectShards(schema, ids[0], (id) =>
    interceptCommands(cluster.transportFor(id), (name) => steps[name]?.()),
  );
  expect(await mover.shards.rebalance()).toEqual({ bucketsMoved: 2048, rowsMoved: 5, tooLarge: [] });
  await waiting;
  expect(await db.shops.get(far)).toEqual({ id: far, balance: 2 });
  expect(await db.shops.get(farToo)).toBeNull();
  expect((await db.orders.select({ where: { shop: far } })).map(({ total }) => total).sort()).toEqual([0, 1]);
});
