import { mkdirSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { internal } from '../../packages/testing/src/internal.ts';
import { cistern, enterProject } from '../data/support.ts';
import { buildWithMigration } from '../shards/releases.ts';
import { cut, intercept, rowsByShop, serveCluster, SHOPS } from './support.ts';

const root = enterProject({});
const UNLUCKY = 13;

beforeAll(async () => {
  const bonus = `UPDATE shops SET balance = iif(balance = ${UNLUCKY}, NULL, balance + 1);`;
  mkdirSync('build');
  writeFileSync('build/db.wasm.gz', (await buildWithMigration('002_bonus.sql', bonus)).gzipped);
});

const upgrade = (...args) => cistern(['shards', 'upgrade', ...args]);
const balances = async (db) => (await rowsByShop(db, 'shops', 'id')).map(({ balance }) => balance);

it('stops at the first refusal with every shard serving, and goes on from there', async () => {
  const { db, ids } = await serveCluster(root, { canisters: 3 });
  const owners = await Promise.all(SHOPS.map((shop) => db.shards.ownerOf(shop)));
  const where = { id: SHOPS[owners.indexOf(ids[1])] };
  await db.shops.update({ where, set: { balance: UNLUCKY } });

  const refused = await upgrade();
  expect(refused.code).toBe(1);
  expect(refused.stderr).toMatch(
    new RegExp(`${ids[1]} was not upgraded: .*002_bonus[^]*It is running again[^]*1 of 3 canisters`),
  );
  await db.shops.update({ where, set: { balance: 0 } });
  expect(await balances(db)).toEqual(owners.map((owner) => Number(owner === ids[2])));
  expect((await cistern(['status', '--no-rows'])).stderr).toContain('different migrations');

  // This reaches no shard of the other release, until the upgrade ends.
  await expect(db.products.insert({ name: 'Rice' })).rejects.toMatchObject({ code: 'SHARDS_BEHIND' });
  const resumed = await upgrade();
  expect(resumed.code, resumed.stderr).toBe(0);
  expect(resumed.stderr.match(/\S+(?=: stopping)/g)).toEqual([ids[1], ids[0]]);
  expect(await balances(db)).toEqual(SHOPS.map(() => 1));
  const shop = SHOPS[owners.indexOf(ids[2])];
  const { id: order } = await db.orders.first({ where: { shop } });
  expect(await db.items.insert({ shop, order, line: 1, product_id: 2 })).toMatchObject({ product_id: 2 });
});

it('says when it leaves a canister stopped, and starts it again on Ctrl-C', async () => {
  const { db, ids } = await serveCluster(root, { canisters: 2 });
  let mend = intercept(ids[1], 'stop_canister', (send) => {
    process.emit('SIGHUP');
    return send();
  });
  const interrupted = await upgrade();
  expect(interrupted.stderr).toMatch(/upgraded, and running\nerror: Interrupted[^]*1 of 2/);
  mend();

  mend = intercept(ids[0], 'start_canister', cut);
  const stopped = await upgrade();
  expect([stopped.code, stopped.stderr]).toEqual([1, expect.stringContaining(`${ids[0]} may be STOPPED`)]);
  mend();

  expect((await upgrade()).stderr).toMatch(/is STOPPED.*--start-stopped/);
  await expect(db.settings.count()).rejects.toMatchObject({ code: 'CANISTER_STOPPED' });
  expect(await upgrade('--start-stopped')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('2 of 2'),
  });
  expect(await balances(db)).toEqual(SHOPS.map(() => 1));
});

it('takes an upgrade whose answer was lost for done', async () => {
  const { db, ids } = await serveCluster(root, { canisters: 1 });
  intercept(ids[0], 'install_chunked_code', (send) => send().then(cut));
  const { code, stderr } = await upgrade();
  expect(code, stderr).toBe(0);
  expect(await balances(db)).toEqual(SHOPS.map(() => 1));
});

it('touches nothing unless the module is a sharded database, and the caller controls every canister', async () => {
  const { db, ids, canisters } = await serveCluster(root, { canisters: 3 });
  writeFileSync('empty.wasm', Buffer.from('0061736d01000000', 'hex'));
  expect((await upgrade('--wasm', 'empty.wasm')).stderr).toContain('not a database with a sharded table');
  expect((await upgrade('--wasm', 'package.json')).stderr).toContain('not a Wasm module');
  expect((await upgrade('--wasm', 'none.wasm')).stderr).toContain('There is no none.wasm');

  canisters[1][internal].state.controllers = [];
  expect((await upgrade()).stderr).toContain(`a controller of every shard. ${ids[1]}`);
  expect(await balances(db)).toEqual(SHOPS.map(() => 0));
});
