// Work that would go wrong because a shard has only some of the rows, or a stale copy of the home's.
import { testPrincipal, upgradeArg } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { functions } from '../fixtures/shards/functions.ts';
import { makeCluster } from '../support/cluster.ts';
import { codeOf } from '../support/failures.ts';
import { buildWithMigration } from './releases.ts';
import { GIVEN, KEPT, shopsIn } from './support.ts';

const [near] = shopsIn(KEPT);
const [far] = shopsIn(GIVEN);
const arg = upgradeArg();

const releaseWith = async (script) => (await buildWithMigration('002_next.sql', script)).wasm;

async function filled(shards) {
  const cluster = await makeCluster({ shards });
  await cluster.db.products.insert({ name: 'Tea' });
  await cluster.db.settings.insert({ name: 'gift', value: '5' });
  for (const id of [near, far]) await cluster.db.shops.insert({ id });
  return cluster;
}

test('a migration that fills a copied table from a sharded one runs on one canister, and not in a cluster', async () => {
  const wasm = await releaseWith('INSERT INTO products (name) SELECT id FROM shops;');
  for (const canister of (await filled(2)).canisters)
    expect(() => canister.upgrade(wasm, { arg })).toThrow(/write products by what is in shops/);
  const alone = await filled(1);
  alone.canisters[0].upgrade(wasm, { arg });
  expect(await alone.db.products.count()).toBe(3);
});

test("a migration may fill a sharded table from a copied one, but not from the home's", async () => {
  const { db, canisters } = await filled(2);
  const fromHome = await releaseWith('UPDATE shops SET balance = (SELECT count(*) FROM settings);');
  expect(() => canisters[1].upgrade(fromHome, { arg })).toThrow(/only the home has the rows of settings/);
  const fromCopy = await releaseWith('UPDATE shops SET balance = (SELECT count(*) FROM products);');
  for (const canister of canisters) canister.upgrade(fromCopy, { arg });
  expect((await db.shops.select()).map(({ balance }) => balance)).toEqual([1, 1]);
});

test('an operator whom a shard does not know yet is told that its copy is behind', async () => {
  const { ids, direct, connectAs } = await filled(2);
  const [deputy, clerk] = ['deputy', 'clerk'].map(testPrincipal);
  await direct(ids[0]).acl.grant(deputy, ['read', 'insert', 'operate']);
  await direct(ids[0]).acl.grant(clerk, ['read', 'insert']);
  expect(await codeOf(connectAs(deputy).products.insert({ name: 'Rice' }))).toBe('SHARDS_BEHIND');
  expect(await codeOf(connectAs(clerk).products.insert({ name: 'Salt' }))).toBe('no error');
});

test('a certified read finds its tenant after the shard that it knew has gone', async () => {
  const { db, ids, canisters, connectAs } = await filled(2);
  const idle = connectAs();
  await idle.shops.get(far, { certified: true });
  await db.shards.drain(ids[1]);
  await db.shards.remove(ids[1]);
  canisters[1].stop();
  expect(await idle.shops.get(far, { certified: true })).toEqual({ id: far, balance: 0 });
});

test.each([1, 2])(
  'a function of a tenant and a home table fails for every tenant, on %i shards',
  async (shards) => {
    const { db } = await filled(shards);
    for (const tenant of [near, far])
      expect(await codeOf(db.shards.functions(functions, { tenant }).payAndNote(tenant))).toBe(
        'TENANT_NEEDED',
      );
    expect((await db.shops.select()).map(({ balance }) => balance)).toEqual([0, 0]);
  },
);
