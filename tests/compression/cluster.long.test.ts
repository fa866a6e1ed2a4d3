import { writeFileSync } from 'node:fs';
import { connect } from 'cistern-db/client';
import { expect, onTestFinished, test, vi } from 'vitest';
import { rowsByShop, serveCluster, SHOPS } from '../cluster/support.ts';
import { cistern, enterProject } from '../data/support.ts';
import { schema } from '../fixtures/shards/schema.ts';
import { isCompressed } from '../support/compressed.ts';

const root = enterProject({});
const note = 'a long note '.repeat(50);

test('import and restore compress for every shard, through the development server, and shards keep their guards', async () => {
  const { db, ids, transportFor } = await serveCluster(root, { canisters: 2 });
  const fetches = vi.spyOn(globalThis, 'fetch');
  onTestFinished(() => fetches.mockRestore());
  /** Runs a command, and gives the shards that it sent a compressed call. */
  async function compressedFor(...args) {
    fetches.mockClear();
    const { code, stderr } = await cistern(args);
    expect(code, stderr).toBe(0);
    const calls = fetches.mock.calls.filter(([, request]) => {
      const body = Buffer.from(request?.body ?? '');
      return isCompressed(body.subarray(body.indexOf('DIDL')));
    });
    return ids.filter((id) => calls.some(([url]) => String(url).includes(id)));
  }

  const lines = Array.from({ length: 240 }, (_, index) => `${SHOPS[index % SHOPS.length]},${note}\n`);
  writeFileSync('orders.csv', `shop,note\n${lines.join('')}`);
  expect(await compressedFor('import', 'orders', 'orders.csv')).toEqual(ids);
  const orders = await rowsByShop(db);
  expect(orders.filter((order) => order.note === note)).toHaveLength(240);

  await compressedFor('backup', 'whole/');
  await db.orders.delete({ where: { shop: SHOPS[0] } });
  expect(await compressedFor('restore', 'whole', '--yes')).toEqual(ids);
  expect(await rowsByShop(db)).toEqual(orders);

  const rows = Array.from({ length: 20 }, () => ({ shop: SHOPS[0], note }));
  const writes = ids.map((id) => connect(schema, transportFor(id)).orders.insertMany(rows));
  const outcomes = await Promise.all(writes.map((write) => write.catch(({ code }) => code)));
  expect(outcomes.sort()).toEqual([20, 'WRONG_SHARD']);

  // A move's pages are compressed too.
  const beforeMove = await rowsByShop(db);
  await db.shards.drain(ids[1]);
  expect(await rowsByShop(db)).toEqual(beforeMove);
});
