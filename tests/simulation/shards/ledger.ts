// What tenants do, and what must then hold. A shop's balance is its number of orders, and an order's total is its name.
import assert from 'node:assert/strict';
import { everyShard } from '#client';
import { requestApi } from '#query';
import { schema } from '../../fixtures/shards/schema.ts';

/** After these the work may be tried again. Any other error is a fault. */
const SETBACKS = ['UNKNOWN_OUTCOME', 'SHARD_BUSY', 'WRONG_SHARD', 'TRANSACTION_ABORTED', 'CONFLICT'];
export const isSetback = (error) => SETBACKS.includes(error.code);

export class Ledger {
  /** For each order: its shop, and whether it is `maybe` there, `there`, `leaving` or `gone`. */
  orders = new Map();
  #keys = 0;
  #answered = [];

  constructor(shops) {
    this.shops = shops;
  }

  /** A batch is sent again under its key until it is answered, as an application would. */
  async #once(db, build, idempotencyKey = `key ${this.#keys++}`) {
    for (;;) {
      try {
        const results = await db.batch(build, { idempotencyKey });
        this.#answered.push({ build, idempotencyKey, results });
        return;
      } catch (error) {
        if (!isSetback(error)) throw error;
      }
    }
  }

  /** Sends the oldest batch again, whose tenant may have moved since. It must get its first results. */
  async resend(db) {
    const first = this.#answered.shift();
    if (!first) return;
    await this.#once(db, first.build, first.idempotencyKey);
    const again = this.#answered.findLast(({ idempotencyKey }) => idempotencyKey === first.idempotencyKey);
    assert.deepEqual(again.results, first.results, 'A batch was applied twice.');
  }

  #newOrder(shop) {
    const order = { shop, total: this.orders.size, state: 'maybe' };
    this.orders.set(order.total, order);
    return order;
  }

  async insert(db, shop) {
    const order = this.#newOrder(shop);
    await this.#once(db, (b) => [
      b.orders.insert({ shop, total: order.total }),
      b.shops.update({ where: { id: shop }, increment: { balance: 1 }, expect: 1 }),
    ]);
    order.state = 'there';
  }

  async remove(db, shop) {
    const order = [...this.orders.values()].find((one) => one.shop === shop && one.state === 'there');
    if (!order) return;
    order.state = 'leaving';
    await this.#once(db, (b) => [
      b.orders.delete({ where: { shop, total: order.total }, expect: 1 }),
      b.shops.update({ where: { id: shop }, decrement: { balance: 1 }, expect: 1 }),
    ]);
    order.state = 'gone';
  }

  async transact(db, shop) {
    const order = this.#newOrder(shop);
    try {
      await db.transaction(async (tx) => {
        const { balance } = await tx.shops.get(shop);
        await tx.orders.insert({ shop, total: order.total });
        await tx.shops.update({ where: { id: shop }, set: { balance: balance + 1 } });
      });
      order.state = 'there';
    } catch (error) {
      if (!isSetback(error)) throw error;
      if (error.code !== 'UNKNOWN_OUTCOME') order.state = 'gone';
    }
  }

  /** `read` gives shops and orders. It must show all that was acknowledged before it began, each once. */
  async #check(names, read) {
    const before = new Map([...this.orders].map(([total, { state }]) => [total, state]));
    const [shops, orders] = await read();
    assert.deepEqual(
      shops.map(({ id }) => id).sort(),
      [...names].sort(),
      'A read missed a shop, or saw one twice.',
    );
    const totals = new Set(orders.map(({ total }) => total));
    assert.equal(totals.size, orders.length, 'An order is there twice.');
    assert.equal(
      new Set(orders.map(({ id }) => id)).size,
      orders.length,
      'Two orders have one generated key.',
    );
    for (const { id, balance } of shops)
      assert.equal(
        balance,
        orders.filter(({ shop }) => shop === id).length,
        `A write to ${id} is there in part.`,
      );
    for (const [total, { shop, state }] of this.orders) {
      if (!names.includes(shop)) continue;
      if (before.get(total) === 'there' && state === 'there')
        assert(totals.has(total), `Order ${total} is lost.`);
      if (before.get(total) === 'gone') assert(!totals.has(total), `Order ${total} should be gone.`);
    }
  }

  readTenant(db, shop) {
    const read = () =>
      db.batch((b) => [b.shops.select({ where: { id: shop } }), b.orders.select({ where: { shop } })]);
    return this.#check([shop], read);
  }

  readAll(cluster) {
    const b = requestApi(schema);
    const requests = [b.shops.select(), b.orders.select()];
    return this.#check(this.shops, async () => {
      const outcomes = await everyShard(schema, cluster, requests);
      return requests.map((request, step) => outcomes.flatMap((shard) => request.read(shard[step])));
    });
  }
}
