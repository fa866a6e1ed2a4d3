import type { ShardedClient } from 'cistern-db/client';
import type { sharded } from '../../canisters/shops-schema.ts';
import { divided, sum, type Cost } from '../../cost.ts';
import { ORDERS_EACH, shopName, TENANTS, type Call, type Shops } from './shops.ts';

type Orders = Pick<
  ShardedClient<typeof sharded>['orders'],
  'get' | 'select' | 'insert' | 'update' | 'delete'
>;

/** What a cluster's client and a plain one have in common. */
export interface ShopsClient {
  readonly orders: Orders;
  transaction(work: (tx: { orders: Pick<Orders, 'insert'> }) => Promise<unknown>): Promise<unknown>;
}

/** Gives whether it reached the rows that it should. */
type Work = (db: ShopsClient, shop: string) => Promise<boolean>;

const TURNS = 48;

const newOrder = (shop: string): { shop: string; number: number; note: string } => ({
  shop,
  number: ORDERS_EACH,
  note: 'A new order',
});

const get: Work = async (db, shop) => (await db.orders.get({ shop, number: 3 })) !== null;
const update: Work = async (db, shop) =>
  (await db.orders.update({ where: { shop, number: 3 }, increment: { total: 1 } })) === 1;
const remove: Work = async (db, shop) =>
  (await db.orders.delete({ where: { shop, number: ORDERS_EACH } })) === 1;

/** In this order, they leave as many rows as they find. */
const WORKS: readonly (readonly [name: string | undefined, work: Work])[] = [
  ['get by key', get],
  [
    "select a tenant's 20 rows",
    async (db, shop) => (await db.orders.select({ where: { shop } })).length === ORDERS_EACH,
  ],
  ['update by key', update],
  ['insert one row', async (db, shop) => (await db.orders.insert(newOrder(shop))).shop === shop],
  ['delete by key', remove],
  [
    'begin, one insert, commit',
    async (db, shop) => Boolean(await db.transaction((tx) => tx.orders.insert(newOrder(shop)))),
  ],
  [undefined, remove],
];

async function runFor(db: ShopsClient, tenants: readonly string[], work: Work): Promise<void> {
  for (const shop of tenants)
    if (!(await work(db, shop))) throw new Error(`A call has missed the rows of ${shop}.`);
}

export const costOfAll = (calls: readonly Call[]): Cost => sum(calls.map(({ cost }) => cost));

/** The mean cost of each call, over the same tenants at every size. `warming` has a tenant of each canister, to plan it. */
export async function tenantCosts(
  shops: Shops,
  db: ShopsClient,
  warming: readonly string[],
): Promise<Map<string, Cost>> {
  const tenants = Array.from({ length: TURNS }, (_, turn) => shopName(TENANTS - 1 - turn * 61));
  const costs = new Map<string, Cost>();
  for (const [name, work] of WORKS) {
    await runFor(db, warming, work);
    const calls = await shops.callsOf(() => runFor(db, tenants, work));
    if (name !== undefined) costs.set(name, divided(costOfAll(calls), TURNS));
  }
  return costs;
}

/** Every tenant makes one call, and one in four is a write. Gives the busiest shard's instructions over its share. */
export async function busiestShare(shops: Shops, db: ShopsClient, ids: readonly string[]): Promise<number> {
  const tenants = Array.from({ length: TENANTS }, (_, tenant) => shopName(tenant));
  const calls = await shops.callsOf(async () => {
    await runFor(db, tenants.slice(0, TENANTS / 4), update);
    await runFor(db, tenants.slice(TENANTS / 4), get);
  });
  const loads = ids.map((id) => costOfAll(calls.filter(({ canisterId }) => canisterId === id)).charged);
  return Math.max(...loads) / (costOfAll(calls).charged / ids.length);
}
