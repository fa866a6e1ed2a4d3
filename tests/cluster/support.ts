import { connectShards } from 'cistern-db/client';
import { initArg, LocalHost } from 'cistern-db/testing';
import { onTestFinished, vi } from 'vitest';
import { Cluster } from '../../packages/client/src/shards/cluster.ts';
import { developerOf, serveHost } from '../data/support.ts';
import { schema } from '../fixtures/shards/schema.ts';
import { buildFixture } from '../support/build.ts';

export const SHOPS = Array.from({ length: 12 }, (_, index) => `shop-${index}`);

/** Gives a cluster a row in each sort of table, and an order for each shop. */
export async function fill(db) {
  await db.products.insert({ name: 'Tea' });
  await db.settings.insert({ name: 'currency', value: 'EUR' });
  for (const [total, shop] of SHOPS.entries()) {
    await db.shops.insert({ id: shop });
    await db.orders.insert({ shop, total });
  }
}

/** Each shop's rows of a table, as its owner gives them. */
export async function rowsByShop(db, table = 'orders', column = 'shop') {
  return (await Promise.all(SHOPS.map((shop) => db[table].select({ where: { [column]: shop } })))).flat();
}

/** Fails as a lost connection does. */
export const cut = () => Promise.reject(new Error('connection reset'));

/** A connection as the commands have it, with no server between. `around(id, method, call)` can get in a call's way. */
export function connectionTo(
  { ids, transportFor },
  around = (_id, _method, call) => call(),
  caller = undefined,
) {
  const cluster = new Cluster(ids[0], (id) => {
    const through = (kind) => async (method, arg) =>
      around(id, method, () => transportFor(id, caller)[kind](method, arg));
    return { query: through('query'), update: through('update') };
  });
  const notes = [];
  const dialog = {
    note: (text) => notes.push(text),
    progress: () => () => undefined,
    confirm: (warning) => Promise.reject(new Error(warning)),
  };
  const at = (id) => ({ messenger: cluster.messenger(id), name: id, dialog });
  return { ...at(ids[0]), shards: { cluster, at }, notes };
}

/** Serves `db`, `db:2`... on loopback for one test, as `cistern dev` would. The first `joined` of them are a cluster. */
export async function serveCluster(root, { canisters: count, joined = count }) {
  const { wasm } = await buildFixture('shards');
  const developer = developerOf(root);
  const host = new LocalHost({ time: new Date() });
  const canisters = Array.from({ length: count }, () =>
    host.install(wasm, { sender: developer, arg: initArg([developer]) }),
  );
  const ids = canisters.map(({ id }) => id.toText());
  const transportFor = (id, caller = developer) => canisters[ids.indexOf(id)].transport(caller);
  const db = connectShards(schema, ids[0], (id) => transportFor(id), { maxRetryDelay: 0 });
  for (const id of ids.slice(1, joined)) await db.shards.add(id);
  await db.shards.rebalance();
  await fill(db);

  const names = Object.fromEntries(ids.map((id, index) => [index === 0 ? 'db' : `db:${index + 1}`, id]));
  const { server } = await serveHost(root, host, names);
  onTestFinished(() => server.close());
  return { canisters, ids, db, transportFor };
}

/** Lets `around(send)` handle the commands' HTTP requests that call `method` on one canister. Gives the way to end that. */
export function intercept(id, method, around) {
  const send = globalThis.fetch;
  const spy = vi.spyOn(globalThis, 'fetch').mockImplementation((url, request) => {
    const isMeant = String(url).includes(id) && request?.body && Buffer.from(request.body).includes(method);
    return isMeant ? around(() => send(url, request)) : send(url, request);
  });
  onTestFinished(() => spy.mockRestore());
  return () => spy.mockRestore();
}
