import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { Principal } from '@dfinity/principal';
import { testPrincipal } from 'cistern-db/testing';
import { describe, expect, it } from 'vitest';
import { moveRange } from '../../packages/client/src/shards/mover.ts';
import { bucketOf } from '../../packages/query/src/shards/buckets.ts';
import { RowRouter } from '../../packages/transfer/src/cluster/row-router.ts';
import {
  backUpCluster,
  exportToFile,
  FileImport,
  membershipOf,
  readCell,
  remoteTable,
  restoreCluster,
} from '../../packages/transfer/src/index.ts';
import { enterProject } from '../data/support.ts';
import { makeCluster } from '../support/cluster.ts';
import { connectionTo, cut, fill, rowsByShop, SHOPS } from './support.ts';

enterProject({});

async function filledCluster(shards = 3) {
  const made = await makeCluster({ shards });
  await fill(made.db);
  return made;
}

const backUp = (connection, folder, force = false) =>
  backUpCluster(connection.shards, connection.dialog, folder, force);
const restore = (connection, folder, options = { yes: true }) =>
  restoreCluster(connection, connection.shards, folder, options);
const totals = async (db) => (await rowsByShop(db)).map(({ total }) => total).sort((a, b) => a - b);
const numbers = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);

/** Runs `work` before the first call of `method` on one canister. */
function before(shard, wanted, work) {
  let isDone = false;
  return async (id, method, call) => {
    if (id === shard && method === wanted && !isDone) {
      isDone = true;
      await work();
    }
    return call();
  };
}

it('a home that does not answer is never taken for a database of one canister', async () => {
  const made = await makeCluster({ shards: 2 });
  const busy = Object.assign(new Error('The subnet is overloaded.'), { rejectCode: 2 });
  const roleWith = async (...args) => (await membershipOf(connectionTo(made, ...args).shards.cluster)).role;
  await expect(roleWith(cut)).rejects.toThrow('no answer');
  await expect(roleWith(() => Promise.reject(busy))).rejects.toThrow('overloaded');
  expect(await roleWith()).toBe('home');
});

describe('a backup', () => {
  it('goes back into its cluster after a rebalance, and into new canisters', async () => {
    const made = await filledCluster();
    const orders = await rowsByShop(made.db);
    await backUp(connectionTo(made), 'whole/');
    expect(readdirSync('whole').sort()).toEqual(
      ['cluster.json', ...made.ids.map((id) => `${id}.sqlite`)].sort(),
    );

    for (const shop of SHOPS) await made.db.orders.update({ where: { shop }, set: { total: -1 } });
    await made.db.products.insert({ name: 'Later' });
    await made.addShard();
    await made.db.shards.rebalance();
    const other = await makeCluster({ shards: 1 });
    await expect(restore(connectionTo(other), 'whole')).rejects.toThrow(
      'needs 3 canisters, and the cluster has 1',
    );
    // With this one left out, the new canisters have other ids than the files.
    other.install();
    await other.addShard();
    await other.addShard();

    for (const target of [made, other]) {
      await restore(connectionTo(target), 'whole');
      expect(await rowsByShop(target.db)).toEqual(orders);
      expect(await target.db.settings.count()).toBe(1);
      for (const { id } of (await target.db.shards.list()).shards)
        expect(await target.direct(id).products.select()).toEqual([{ id: 1, name: 'Tea' }]);
    }
    await made.db.shards.rebalance();
    expect(await rowsByShop(made.db)).toEqual(orders);
  });

  it('is taken again if rows move meanwhile, and refused during a move', async () => {
    const made = await filledCluster(2);
    const [home, member] = made.ids;
    const { cluster } = connectionTo(made).shards;
    // The member's file is taken first, so these rows would be in neither.
    const moving = connectionTo(
      made,
      before(home, 'backup_begin', () => moveRange(cluster, home, member, [0, 1500])),
    );
    await backUp(moving, 'moved');
    expect(moving.notes).toContain('The cluster changed meanwhile. Fetching what differs.');
    for (const id of SHOPS) await made.db.shops.delete({ where: { id } });
    await restore(connectionTo(made), 'moved');
    expect(await totals(made.db)).toEqual(numbers(12));

    const { version } = await cluster.refresh();
    await cluster.command(home, 'begin', { version, from: member, to: home, first: 0, last: 1 });
    await expect(backUp(connectionTo(made), 'during')).rejects.toThrow('cistern shards resume');
    await expect(restore(connectionTo(made), 'moved')).rejects.toThrow('cistern shards resume');
    expect(existsSync('during')).toBe(false);
  });

  it('replaces only a backup, and only once the new one is whole', async () => {
    const made = await filledCluster(2);
    await backUp(connectionTo(made), 'kept');
    const manifest = readFileSync('kept/cluster.json', 'utf8');
    await expect(backUp(connectionTo(made), 'kept')).rejects.toThrow('would be replaced');
    const homeIsDown = (id, method, call) =>
      id === made.ids[0] && method.startsWith('backup') ? cut() : call();
    await expect(backUp(connectionTo(made, homeIsDown), 'kept', true)).rejects.toThrow(
      'The backup is not whole',
    );
    expect(readFileSync('kept/cluster.json', 'utf8')).toBe(manifest);
    await expect(restore(connectionTo(made), 'kept.partial')).rejects.toThrow('no whole backup');

    await backUp(connectionTo(made), 'kept', true);
    expect(readFileSync('kept/cluster.json', 'utf8')).not.toBe(manifest);
    expect(readdirSync('.').filter((name) => name.startsWith('kept'))).toEqual(['kept']);

    mkdirSync('papers');
    writeFileSync('papers/mine.txt', 'mine');
    await expect(backUp(connectionTo(made), 'papers', true)).rejects.toThrow('holds mine.txt');
    await expect(backUp(connectionTo(made), 'papers/mine.txt', true)).rejects.toThrow('is a file');
  });

  it('changes nothing until every file is checked and uploaded, and says if it is restored in part', async () => {
    const made = await filledCluster(2);
    const [home, member] = made.ids;
    await backUp(connectionTo(made), 'checked');
    for (const shop of SHOPS) await made.db.orders.delete({ where: { shop } });
    const failing = (wanted) =>
      connectionTo(made, (id, method, call) => (id === member && method === wanted ? cut() : call()));

    await expect(restore(connectionTo(made), 'checked', {})).rejects.toThrow('ALL the data');
    await expect(restore(failing('restore_write'), 'checked')).rejects.toThrow('No shard was restored');
    const file = join('checked', `${member}.sqlite`);
    const manifest = JSON.parse(readFileSync('checked/cluster.json', 'utf8'));
    for (const [path, spoil, message] of [
      [file, () => appendFileSync(file, 'x'), 'does not have the SHA-256'],
      [file, () => rmSync(file), 'is missing'],
      [
        'checked/cluster.json',
        (path) => writeFileSync(path, JSON.stringify({ ...manifest, shards: manifest.shards.slice(0, 1) })),
        'every bucket once',
      ],
      ['checked/cluster.json', (path) => writeFileSync(path, '{'), 'cannot be read'],
    ]) {
      const bytes = readFileSync(path);
      spoil(path);
      await expect(restore(connectionTo(made), 'checked')).rejects.toThrow(message);
      writeFileSync(path, bytes);
    }
    expect(await totals(made.db)).toEqual([]);

    await expect(restore(failing('restore_commit'), 'checked')).rejects.toThrow(
      `IN PART. Restored: ${home}.`,
    );
    await restore(connectionTo(made), 'checked');
    expect(await totals(made.db)).toEqual(numbers(12));
  });
});

describe('an import', () => {
  const run = async (connection, table, path, options = {}) =>
    new FileImport(connection, await remoteTable(connection.messenger, table), path, options).run();
  /** Their keys are generated, so a row that is sent twice shows twice. */
  const writeOrders = (path, shopOf = (index) => SHOPS[index % 12]) =>
    writeFileSync(
      path,
      `shop,total\n${numbers(60)
        .map((index) => `${shopOf(index)},${12 + index}\n`)
        .join('')}`,
    );

  it('sends each shard one chunk, and follows rows that move', async () => {
    const made = await filledCluster();
    writeOrders('orders.csv');
    const batches = [];
    const counting = (id, method, call) => (method === 'batch' && batches.push(id), call());
    expect(await run(connectionTo(made, counting), 'orders', 'orders.csv')).toEqual({
      sent: 60,
      written: 60,
    });
    expect(batches.sort()).toEqual([...made.ids].sort());

    for (const shop of SHOPS) await made.db.orders.delete({ where: { shop, total: { gte: 12 } } });
    const draining = before(made.ids[1], 'batch', () => made.db.shards.drain(made.ids[1]));
    await run(connectionTo(made, draining), 'orders', 'orders.csv', { chunkRows: 7 });
    expect(await totals(made.db)).toEqual(numbers(72));
  });

  it('goes on after a bad row and a rebalance, and writes no row twice', async () => {
    const made = await filledCluster(2);
    const missing = numbers(100)
      .map((index) => `late-${index}`)
      .find((value) => bucketOf({ kind: 'text', value }) > 3900);
    writeOrders('late.csv', (index) => (index === 3 ? missing : SHOPS[index % 12]));
    await expect(run(connectionTo(made), 'orders', 'late.csv', { chunkRows: 7 })).rejects.toThrow(
      /\d+ rows are imported/,
    );
    await made.db.shops.insert({ id: missing });
    await made.addShard();
    await made.db.shards.rebalance();
    await expect(run(connectionTo(made), 'orders', 'late.csv', { skip: 5 })).rejects.toThrow(
      'shard by shard',
    );
    await run(connectionTo(made), 'orders', 'late.csv');
    expect(await totals(made.db)).toEqual(numbers(72).filter((total) => total !== 15));
    expect(await made.db.orders.count({ where: { shop: missing } })).toBe(1);
  });

  it('repeats a chunk with no answer only at the shard that had it', async () => {
    const made = await filledCluster(2);
    const member = made.ids[1];
    const losing = () =>
      connectionTo(made, (id, method, call) =>
        id === member && method === 'batch' ? call().then(cut) : call(),
      );
    writeOrders('lost.csv');
    await expect(run(losing(), 'orders', 'lost.csv')).rejects.toThrow('may be');
    await run(connectionTo(made), 'orders', 'lost.csv');
    expect(await totals(made.db)).toEqual(numbers(72));

    await expect(run(losing(), 'orders', 'lost.csv')).rejects.toThrow('may be');
    await made.db.shards.drain(member);
    await expect(run(connectionTo(made), 'orders', 'lost.csv')).rejects.toThrow(
      'rows have changed shards since',
    );
    expect(await totals(made.db)).toHaveLength(132);
  });

  it('into a copied table reaches every shard, or warns', async () => {
    const made = await filledCluster(2);
    const copies = () => made.direct(made.ids[1]).products.count();
    writeFileSync('products.csv', 'name\nRice\n');
    await run(connectionTo(made), 'products', 'products.csv');
    expect(await copies()).toBe(2);

    const clerk = testPrincipal('clerk');
    await made.db.acl.grant(clerk, ['insert']);
    const connection = connectionTo(made, undefined, clerk);
    writeFileSync('products.csv', 'name\nSalt\n');
    await run(connection, 'products', 'products.csv');
    expect([await copies(), connection.notes]).toEqual([2, [expect.stringContaining('cistern shards sync')]]);
    await expect(run(connection, 'settings', 'products.csv')).rejects.toThrow('the right to read settings');
  });

  it.each([
    ['text', 'Ünï', 'Ünï'],
    ['int32', '-7', -7],
    ['uint64', '18446744073709551615', 2n ** 64n - 1n],
    ['uuid', '0190A6E2-7C3B-7DEF-8A01-0123456789AB', '0190a6e2-7c3b-7def-8a01-0123456789ab'],
    ['principal', 'aaaaa-aa', Principal.fromText('aaaaa-aa')],
  ])("finds the client's bucket for a %s tenant", (kind, text, value) => {
    const bucket = bucketOf({ kind, value });
    const map = { shards: [{ id: 'owner', ranges: [[bucket, bucket]] }] };
    const router = new RowRouter({ messenger: (id) => id }, map, { name: 'tenant', cell: 0 }, 'rows.csv');
    expect(router.firstOf([{ line: 2, cells: [readCell({ kind }, text, {})] }]).messenger).toBe('owner');
    expect(() => router.firstOf([{ line: 2, cells: [{ Default: null }] }])).toThrow(
      'line 2: tenant needs a value',
    );
  });
});

describe('an export', () => {
  const run = async (connection, table, path, options = {}) =>
    exportToFile(connection, await remoteTable(connection.messenger, table), 'jsonl', path, options);
  const exportedTotals = (path) =>
    readFileSync(path, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).total)
      .sort((a, b) => a - b);

  it('has every row once, also over pages and after a shard was down, and a copied table once', async () => {
    const made = await filledCluster();
    // Together these are too large for one reply.
    for (const total of numbers(5, 12))
      await made.db.orders.insert({ shop: 'shop-0', total, receipt: new Uint8Array(900_000) });
    const lastIsDown = (id, method, call) => (id === made.ids[2] ? cut() : call());
    await expect(run(connectionTo(made, lastIsDown), 'orders', 'orders.jsonl')).rejects.toThrow(
      `Shard ${made.ids[2]}`,
    );
    expect(existsSync('orders.jsonl')).toBe(false);
    const again = connectionTo(made);
    expect(await run(again, 'orders', 'orders.jsonl', { resume: true })).toMatchObject({
      rows: 17,
      shards: 3,
    });
    expect(again.notes).toEqual([expect.stringContaining('Going on')]);
    expect(exportedTotals('orders.jsonl')).toEqual(numbers(17));
    expect(await run(again, 'products', 'products.jsonl')).toEqual({ rows: 1, snapshots: 1 });
  });

  it('fails if rows move to a shard that it has read, and then begins again', async () => {
    const made = await filledCluster(2);
    const draining = before(made.ids[1], 'shard_read', () => made.db.shards.drain(made.ids[1]));
    await expect(run(connectionTo(made, draining), 'orders', 'moved.jsonl')).rejects.toThrow(
      'Rows changed shards',
    );
    await run(connectionTo(made), 'orders', 'moved.jsonl', { resume: true });
    expect(exportedTotals('moved.jsonl')).toEqual(numbers(12));
  });
});
