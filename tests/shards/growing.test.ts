// One cluster, grown from one canister to two. The long tests cover failures, races and every form of merged read.
import { beforeAll, expect, test } from 'vitest';
import { makeCluster } from '../support/cluster.ts';
import { codeOf } from '../support/failures.ts';
import { GIVEN, KEPT, shopsIn } from './support.ts';

const [near] = shopsIn(KEPT);
const [far] = shopsIn(GIVEN);

let db, ids, direct, addShard;
beforeAll(async () => {
  ({ db, ids, direct, addShard } = await makeCluster());
  const { id } = await db.products.insert({ name: 'Lamp' });
  for (const [total, shop] of [near, far, near].entries()) {
    await db.shops.upsert({ id: shop });
    await db.orders.insert({ shop, total, items: [{ line: 1, product_id: id }] });
  }
  await addShard();
  await db.shards.rebalance();
});

const ordersOnEach = () =>
  Promise.all(ids.map(async (id) => (await direct(id).metrics({ countRows: true })).rows.orders));

test('a move takes a tenant to the new shard, with its rows and the copied tables', async () => {
  expect(await ordersOnEach()).toEqual([2, 1]);
  expect(await db.items.select({ where: { shop: far }, with: { product: true } })).toMatchObject([
    { product: { name: 'Lamp' } },
  ]);
});

test("a write goes to its tenant's shard, and any other refuses it", async () => {
  await db.shops.update({ where: { id: far }, set: { balance: 5 } });
  expect(await direct(ids[1]).shops.get(far)).toEqual({ id: far, balance: 5 });
  expect(await codeOf(direct(ids[0]).shops.insert({ id: far }))).toBe('WRONG_SHARD');
});

test('a repeated update or delete that finds no row is refused unless its tenant is here', async () => {
  const { orders } = direct(ids[0]);
  const writes = [
    (shop) => orders.update({ where: { shop, total: 99 }, set: { total: 100 } }),
    (shop) => direct(ids[0]).items.delete({ where: { shop, line: 99 } }),
  ];
  for (const write of writes) {
    expect([await write(near), await write(near)]).toEqual([0, 0]);
    expect(await codeOf(write(far))).toBe('WRONG_SHARD');
  }
});

test('a read that names no tenant is merged from all shards', async () => {
  const orders = await db.orders.select({ orderBy: { total: 'desc' }, columns: ['shop'] });
  expect(orders.map(({ shop }) => shop)).toEqual([near, far, near]);
  expect(await db.orders.aggregate({ compute: { sum: { sum: 'total' } } })).toEqual({ sum: 3 });
});

test('a drain brings every row home', async () => {
  await db.shards.drain(ids[1]);
  expect(await ordersOnEach()).toEqual([3, 0]);
  expect(await db.items.count()).toBe(3);
});
