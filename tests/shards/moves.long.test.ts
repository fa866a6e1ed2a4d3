import { IDL } from '@dfinity/candid';
import { connectJobs, connectShards } from 'cistern-db/client';
import { upgradeArg } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { schema } from '../fixtures/shards/schema.ts';
import { buildFixture } from '../support/build.ts';
import { makeCluster } from '../support/cluster.ts';
import { codeOf } from '../support/failures.ts';
import { buildNextRelease } from './releases.ts';
import { GIVEN, interceptCommands, KEPT, shopsIn } from './support.ts';

const [near] = shopsIn(KEPT);
const [far] = shopsIn(GIVEN);
const DAY = 86_400_000;

const moverOf = ({ ids, transportFor }, steps) =>
  connectShards(schema, ids[0], (id) => interceptCommands(transportFor(id), (name) => steps[name]?.()))
    .shards;

test('large rows cross in several pages, and own triggers do not fire on arrival', async () => {
  const cluster = await makeCluster({ wasm: await buildNextRelease() });
  const { db } = cluster;
  await db.products.insertMany(Array.from({ length: 2500 }, (_, n) => ({ name: `product ${n}` })));
  await db.shops.insert({ id: far });
  for (const bytes of [0, 900_000, 1_850_000, 900_000]) {
    const items = [{ line: 1, product_id: 2500 }];
    await db.orders.insert(
      { shop: far, receipt: new Uint8Array(bytes).fill(7), items },
      { returning: ['id'] },
    );
  }
  await cluster.addShard();
  await db.shards.rebalance();
  await db.items.insert({ ...(await db.items.first({ where: { shop: far } })), line: 2 });
  const arrived = [];
  for (const key of await db.orders.select({ where: { shop: far }, columns: ['shop', 'id'] })) {
    const { total, receipt } = await db.orders.get(key);
    arrived.push([total, receipt.length, receipt.every((byte) => byte === 7)]);
  }
  expect(arrived.map(([total]) => total).sort()).toEqual([1, 1, 1, 2]);
  expect(arrived.map(([, length, isWhole]) => isWhole && length).sort()).toEqual([
    0, 1_850_000, 900_000, 900_000,
  ]);
  expect(await cluster.direct(cluster.ids[1]).products.count()).toBe(2500);
});

test('a row that refers to a product made during its move still arrives', async () => {
  const cluster = await makeCluster();
  await cluster.db.shops.insert({ id: far });
  await cluster.addShard();
  const home = cluster.direct(cluster.ids[0]);
  async function fence() {
    const { id } = await home.products.insert({ name: 'Late' });
    await home.orders.insert({ shop: far, items: [{ line: 1, product_id: id }] });
  }
  await moverOf(cluster, { fence }).rebalance();
  expect(await cluster.db.items.select({ where: { shop: far }, with: { product: true } })).toMatchObject([
    { product: { name: 'Late' } },
  ]);
});

test('a job waits for a fence, and then runs on each shard over its own rows', async () => {
  const cluster = await makeCluster();
  const { db, host } = cluster;
  await cluster.addShard();
  for (const id of [near, far]) await db.shops.insert({ id, balance: -1_000_000 });
  const balances = async () => [(await db.shops.get(near)).balance, (await db.shops.get(far)).balance];
  let fenced;
  async function decide() {
    host.advanceTime(2 * DAY);
    fenced = await balances();
  }
  await moverOf(cluster, { decide }).rebalance();
  for (let round = 0; round < 3; round++) host.advanceTime(20_000);
  expect([fenced, await balances()]).toEqual([
    [-1_000_000, -1_000_000],
    [0, 0],
  ]);
});

test('a target that dies during the fence costs the tenant nothing, and can be removed', async () => {
  const cluster = await makeCluster();
  const { db, canisters } = cluster;
  await db.shops.insert({ id: far });
  const other = await cluster.addShard();
  expect(await codeOf(moverOf(cluster, { install: () => canisters[1].stop() }).rebalance())).toBe(
    'CANISTER_STOPPED',
  );
  expect(await db.shops.update({ where: { id: far }, set: { balance: 1 } })).toBe(1);
  await db.shards.remove(other);
  expect(await db.shards.list()).toMatchObject({ shards: [{ buckets: 4096 }], move: undefined });
});

test('a source keeps its rows if the target has lost them since it compared them', async () => {
  const cluster = await makeCluster();
  await cluster.db.shops.insert({ id: far });
  await cluster.addShard();
  const [, target] = cluster.canisters;
  const empty = target.takeSnapshot();
  await expect(moverOf(cluster, { decide: () => target.loadSnapshot(empty) }).rebalance()).rejects.toThrow(
    /has lost the rows/,
  );
  expect(await cluster.direct(cluster.ids[0]).shops.get(far)).toEqual({ id: far, balance: 0 });
});

test('shards on different releases serve, but exchange no rows, and no upgrade may strand a row', async () => {
  const { db, canisters, ids } = await makeCluster({ shards: 2 });
  const arg = upgradeArg();
  canisters[1].upgrade(await buildNextRelease(), { arg });
  await db.shops.insert({ id: far });
  await expect(db.shards.drain(ids[1])).rejects.toThrow(/different migrations/);
  const seeded = await buildNextRelease({
    seeds: { '001_shop.sql': `INSERT INTO shops (id) VALUES ('${near}');` },
  });
  expect(() => canisters[1].upgrade(seeded, { arg })).toThrow(/tenants that this shard does not own/);
  const { wasm: unsharded } = await buildFixture('bank');
  expect(() => canisters[1].upgrade(unsharded, { arg })).toThrow(/must keep their shardBy/);
  expect(await db.shops.get(far)).toEqual({ id: far, balance: 0 });
});

test('backfills handle each row of a cluster once, though a move is asked for meanwhile', async () => {
  const { db, host, canisters, ids, transportFor } = await makeCluster({ shards: 2 });
  const shops = [...shopsIn(KEPT, 5), ...shopsIn(GIVEN, 5)];
  for (const id of shops) await db.shops.insert({ id });
  const { wasm } = await buildFixture('shards', { entry: 'backfilling.ts' });
  const finishJobs = async (id) => {
    for (let round = 0; round < 20; round++) host.advanceTime(1000);
    const jobs = await connectJobs(transportFor(id)).list();
    const states = jobs
      .filter(({ name }) => name.startsWith('add_'))
      .map(({ state, lastError }) => lastError?.message ?? state);
    expect(states).toEqual(['finished', 'finished']);
  };

  canisters[1].upgrade(wasm, { arg: upgradeArg() });
  await finishJobs(ids[1]);
  // The home has yet to run them, so it would handle these rows a second time.
  await expect(db.shards.drain(ids[1])).rejects.toThrow(/backfills/);
  canisters[0].upgrade(wasm, { arg: upgradeArg() });
  await finishJobs(ids[0]);
  await db.shards.drain(ids[1]);
  expect((await db.shops.select()).map(({ balance }) => balance)).toEqual(shops.map(() => 11));
});

test('another canister uses the cluster', async () => {
  const { db, host, ids } = await makeCluster({ shards: 2 });
  const relay = host.install((await buildFixture('shards', { entry: 'relay.ts' })).wasm);
  await db.acl.grant(relay.id, ['read', 'update']);
  await db.shops.insert({ id: far });
  const { reply } = relay.update('pay', IDL.encode([IDL.Text, IDL.Text], [ids[0], far]));
  expect(IDL.decode([IDL.Int32], new Uint8Array(reply))).toEqual([1]);
});
