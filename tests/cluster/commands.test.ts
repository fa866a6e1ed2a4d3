import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { enterProject, fails, succeeds } from '../data/support.ts';
import { rowsByShop, serveCluster } from './support.ts';

const root = enterProject({});

it('shards list, backup, restore, import and export cover the cluster', async () => {
  const { db, ids } = await serveCluster(root, { canisters: 2 });
  const orders = await rowsByShop(db);
  expect((await succeeds('shards', 'list')).stdout).toMatch(/home +2,048 +0-2047\n\S+ +shard +2,048/);
  expect((await succeeds('backup', 'nightly')).stdout.trim().split('\n')).toHaveLength(2);
  expect((await succeeds('export', 'orders', 'orders.csv')).stderr).toContain(
    '12 rows of orders, from 2 shards',
  );

  writeFileSync('orders.csv', readFileSync('orders.csv', 'utf8').replaceAll(/,(\d+),/g, ',-1$1,'));
  await succeeds('import', 'orders', 'orders.csv', '--on-conflict', 'update');
  expect(await rowsByShop(db)).toEqual(
    orders.map((order) => ({ ...order, total: Number(`-1${order.total}`) })),
  );

  const [homeFile, memberFile] = ids.map((id) => `nightly/${id}.sqlite`);
  expect(await fails('restore', homeFile, '--yes')).toContain('--one-shard');
  expect(await fails('restore', memberFile, '--yes', '--one-shard')).toContain('this shard owns');
  await succeeds('restore', 'nightly', '--yes');
  expect(await rowsByShop(db)).toEqual(orders);
});
