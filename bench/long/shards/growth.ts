// A database grows from one shard to sixteen, one at a time, beside an unsharded one with the same rows.
import { connectShards, type ShardedClient } from 'cistern-db/client';
import { sharded } from '../../canisters/shops-schema.ts';
import type { Cost } from '../../cost.ts';
import { buildShops, ROWS, shopName, Shops } from './shops.ts';
import { busiestShare, costOfAll, tenantCosts } from './tenant-calls.ts';

type Cluster = ShardedClient<typeof sharded>;

const MOST_SHARDS = 16;
const MEASURED_SIZES = [1, 2, 4, 8, 16];

export interface Size {
  readonly shards: number;
  readonly calls: ReadonlyMap<string, Cost>;
  /** The busiest shard's work, over an even share. */
  readonly busiest: number;
  /** The first 20 orders of all tenants by key, on all shards together. */
  readonly mergedRead: Cost;
}

export interface Addition {
  readonly shards: number;
  /** As the mover counts them. */
  readonly rowsMoved: number;
  /** Whether the new shard has just those rows, no other has gained any, and none is lost. */
  readonly isDirect: boolean;
  readonly cost: Cost;
}

export interface Growth {
  readonly unsharded: ReadonlyMap<string, Cost>;
  readonly sizes: readonly Size[];
  readonly additions: readonly Addition[];
}

async function tenantOfEach(db: Cluster, count: number): Promise<string[]> {
  const found = new Map<string, string>();
  for (let tenant = 0; found.size < count; tenant++)
    found.set(await db.shards.ownerOf(shopName(tenant)), shopName(tenant));
  return [...found.values()];
}

async function measureSize(shops: Shops, db: Cluster, ids: readonly string[]): Promise<Size> {
  // This comes first, so that the calls are measured on canisters in use, whose caches no move has just emptied.
  const busiest = await busiestShare(shops, db, ids);
  const calls = await tenantCosts(shops, db, await tenantOfEach(db, ids.length));
  const mergedRead = costOfAll(await shops.callsOf(() => db.orders.select({ limit: 20 })));
  return { shards: ids.length, calls, busiest, mergedRead };
}

async function addShard(shops: Shops, db: Cluster, ids: readonly string[]): Promise<Addition> {
  const rowsOfEach = (): Promise<number[]> => Promise.all(ids.map((id) => shops.rowsOf(id)));
  const before = await rowsOfEach();
  let rowsMoved = 0;
  const calls = await shops.callsOf(async () => {
    await db.shards.add(ids.at(-1) as string);
    ({ rowsMoved } = await db.shards.rebalance());
  });
  const after = await rowsOfEach();
  const isDirect =
    after.at(-1) === rowsMoved &&
    after.slice(0, -1).every((rows, at) => rows <= (before[at] ?? 0)) &&
    after.reduce((total, rows) => total + rows) === ROWS;
  return { shards: ids.length, rowsMoved, isDirect, cost: costOfAll(calls) };
}

export async function measureGrowth(): Promise<Growth> {
  const plain = new Shops(await buildShops('unsharded'));
  const alone = await plain.installFilled();
  const plainDb = plain.direct(alone);
  await busiestShare(plain, plainDb, [alone]);
  const unsharded = await tenantCosts(plain, plainDb, [shopName(0)]);

  const shops = new Shops(await buildShops('sharded'));
  const home = await shops.installFilled();
  const db = connectShards(sharded, home, shops.transportFor);
  const ids = [home];
  const sizes = [await measureSize(shops, db, ids)];
  const additions: Addition[] = [];
  while (ids.length < MOST_SHARDS) {
    ids.push(shops.install());
    console.error(`Shards: ${ids.length}`);
    additions.push(await addShard(shops, db, ids));
    if (MEASURED_SIZES.includes(ids.length)) sizes.push(await measureSize(shops, db, ids));
  }
  return { unsharded, sizes, additions };
}
