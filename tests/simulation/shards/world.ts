import assert from 'node:assert/strict';
import { setImmediate as settle } from 'node:timers/promises';
import { connectShards } from 'cistern-db/client';
import { Cluster } from '#client';
import { BUCKETS, countBuckets, holdsRange, withRange } from '#query';
import { schema } from '../../fixtures/shards/schema.ts';
import { bucketOfShop, shopsIn } from '../../shards/support.ts';
import { makeCluster } from '../../support/cluster.ts';
import { codeOf } from '../../support/failures.ts';
import { Ledger } from './ledger.ts';
import { Network } from './network.ts';

const SETTINGS = { resends: 2, moveRetries: 6, maxRetryDelay: 0 };
const SIXTHS = [0, 1, 2, 3, 4, 5].map((part) => [part * 683, part * 683 + 600]);

/** A cluster whose home owns everything so far, with one shop in each sixth of the buckets. */
export async function makeWorld(shards) {
  const cluster = await makeCluster();
  const ledger = new Ledger(SIXTHS.flatMap((range) => shopsIn(range)));
  for (const id of ledger.shops) await cluster.db.shops.insert({ id });
  while (cluster.ids.length < shards) await cluster.addShard();
  const network = new Network(cluster);
  const [home] = cluster.ids;
  const failures = [];
  const reader = (transportFor) => new Cluster(home, transportFor, { ...SETTINGS, byConsensus: false });

  /** An actor keeps its clients, and so the map that it last read. */
  function newActor() {
    const actor = { isBusy: false, isDead: false };
    actor.db = connectShards(schema, home, network.transportsOf(actor), SETTINGS);
    actor.cluster = reader(network.transportsOf(actor));
    return actor;
  }

  async function start(actor, work, isExpected = () => false) {
    actor.isBusy = true;
    work()
      .catch((error) => (isExpected(error) ? network.count(error.code) : failures.push(error)))
      .finally(() => (actor.isBusy = false));
    await settle();
  }

  /** The map gives each bucket one owner. Only that canister takes its writes, and it does unless the bucket is moving. */
  async function checkOwners() {
    if (failures.length > 0) throw failures[0];
    const { shards: owners, move } = await cluster.db.shards.list();
    const all = owners.flatMap(({ ranges }) => ranges);
    assert.deepEqual([countBuckets(all), all.reduce(withRange, [])], [BUCKETS, [[0, BUCKETS - 1]]]);
    for (const shop of ledger.shops) {
      const range = [bucketOfShop(shop), bucketOfShop(shop)];
      if (move && !holdsRange([[move.first, move.last]], range)) continue;
      const [writers, readers] = [[], []];
      for (const id of cluster.ids) {
        const { shops } = cluster.direct(id);
        const noChange = shops.update({ where: { id: shop, balance: -1 }, set: { balance: 0 } });
        if ((await codeOf(noChange)) === 'no error') writers.push(id);
        if ((await codeOf(shops.get(shop))) === 'no error') readers.push(id);
      }
      const owner = owners.find(({ ranges }) => holdsRange(ranges, range)).id;
      assert(readers.length <= 1, `Two canisters serve ${shop}.`);
      if (!move || writers.length > 0)
        assert.deepEqual(writers, [owner], `Not just its owner takes writes to ${shop}.`);
    }
  }

  async function checkAtRest() {
    await checkOwners();
    await ledger.readAll(reader(cluster.transportFor));
    let stored = 0;
    for (const id of cluster.ids)
      stored += (await cluster.direct(id).metrics({ countRows: true })).rows.shops;
    assert.equal(stored, ledger.shops.length, 'A shard has kept rows that it gave away.');
  }

  return { cluster, ledger, network, failures, newActor, start, checkOwners, checkAtRest };
}
