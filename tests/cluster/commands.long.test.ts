import { connect } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { expect, it, onTestFinished } from 'vitest';
import { studioDatabase } from '../../packages/cli/src/commands/studio.ts';
import { changeGrants } from '../../packages/studio/src/calls/access.ts';
import { backup } from '../../packages/studio/src/calls/transfers.ts';
import { Session } from '../../packages/studio/src/session.ts';
import { cistern, enterProject, fails, succeeds } from '../data/support.ts';
import { schema } from '../fixtures/shards/schema.ts';
import { intercept, rowsByShop, serveCluster } from './support.ts';

const root = enterProject({});

const json = async (...args) => JSON.parse((await succeeds(...args, '--json')).stdout);

it('shards adds, rebalances, lists, drains and removes', async () => {
  const { db, ids, transportFor } = await serveCluster(root, { canisters: 2, joined: 1 });
  const orders = await rowsByShop(db);
  // A cluster of one is a database like any other.
  expect(await json('status')).toMatchObject({ rows: { orders: 12 } });

  await connect(schema, transportFor(ids[1])).products.insert({ name: 'Seeded' });
  expect(await fails('shards', 'add', 'db:2')).toContain('add it with --discard-rows');
  await succeeds('shards', 'add', 'db:2', '--discard-rows');
  expect((await succeeds('shards', 'rebalance')).stderr).toMatch(/Moved 2,048 buckets, with [1-9]\d* rows\./);
  expect((await succeeds('shards', 'list')).stdout).toMatch(
    /home +2,048 +0-2047\n\S+ +shard +2,048 +2048-4095/,
  );
  expect(await fails('shards', 'list', '--canister', 'db:2')).toContain(`--canister ${ids[0]}`);
  expect(await fails('shards', 'remove', 'db:2')).toContain('Drain it first');
  expect(await fails('shards', 'remove', 'aaaaa-aa')).toContain('is not a shard');

  await succeeds('shards', 'drain', ids[1]);
  await succeeds('shards', 'remove', ids[1]);
  expect(await json('shards', 'list')).toMatchObject({ shards: [{ id: ids[0], buckets: 4096 }] });
  expect(await rowsByShop(db)).toEqual(orders);
});

it('a drain ends its move before it gives way to a signal', async () => {
  const { db, ids } = await serveCluster(root, { canisters: 3 });
  intercept(ids[2], 'readPage', (send) => (process.emit('SIGHUP'), send()));
  expect(await fails('shards', 'drain', 'db:3')).toMatch(/Interrupted\. Moved 68\d of 1,365 buckets/);
  expect((await db.shards.list()).move).toBeUndefined();
});

it('status, jobs and sql cover the cluster, or say which canister they are for', async () => {
  const { ids, canisters, transportFor } = await serveCluster(root, { canisters: 2 });
  const { stdout } = await succeeds('status');
  expect(stdout).toMatch(/orders +12 +all shards/);
  expect(stdout).toMatch(/products +1 +the home/);
  expect((await succeeds('status', '--one-shard')).stderr).toContain(`the home ${ids[0]} only`);
  expect((await succeeds('status', '--canister', 'db:2')).stderr).toContain(`the shard ${ids[1]} only`);

  await succeeds('jobs', 'retry', 'settle_debts');
  const jobs = (await json('jobs', 'list')).filter(({ name }) => name === 'settle_debts');
  // Each has run once by itself.
  expect(jobs).toMatchObject(ids.map((shard) => ({ shard, runs: 2 })));

  expect(await fails('sql', 'SELECT count(*) FROM orders')).toContain('--each-shard');
  const counts = await json(
    'sql',
    '--each-shard',
    'SELECT count(*) AS orders FROM orders WHERE total >= ?',
    '2',
  );
  expect([counts.map(({ shard }) => shard), counts[0].orders + counts[1].orders]).toEqual([ids, 10]);
  expect(await fails('sql', '--each-shard', 'DELETE FROM orders')).toContain('only reads');
  await succeeds('sql', "UPDATE products SET name = 'Green tea'");
  expect(await connect(schema, transportFor(ids[1])).products.select()).toEqual([
    { id: 1, name: 'Green tea' },
  ]);

  canisters[1].stop();
  const partial = await cistern(['status', '--json']);
  expect([partial.code, Object.keys(JSON.parse(partial.stdout))]).toEqual([1, ['home', 'shards']]);
  expect(partial.stderr).toContain(`Shard ${ids[1]}: The database is stopped`);
  expect(await cistern(['sql', '--each-shard', 'SELECT * FROM shops'])).toMatchObject({
    code: 1,
    stdout: '',
  });
});

it('acl and the console change the grants of every shard, and a shard that was missed is named', async () => {
  const { ids, canisters, transportFor } = await serveCluster(root, { canisters: 2 });
  const clerk = testPrincipal('clerk');
  const grantsAtMember = async () =>
    (await connect(schema, transportFor(ids[1], clerk)).myPermissions()).grants;
  await succeeds('acl', 'grant', clerk.toText(), 'read');
  expect(await grantsAtMember()).toEqual(['read']);

  canisters[1].stop();
  expect(await fails('acl', 'remove', clerk.toText())).toContain('`cistern shards sync`');
  canisters[1].start();
  expect((await succeeds('acl', 'list')).stderr).toContain(`${ids[1]} has other grants`);
  await succeeds('shards', 'sync');
  expect(await grantsAtMember()).toEqual([]);
  expect((await succeeds('acl', 'list')).stderr).toContain('Every shard has these grants');

  const session = new Session(await studioDatabase({}));
  onTestFinished(() => session.tasks.deleteFiles());
  expect(session.database.network.shard).toBe('home');
  await changeGrants({ principal: clerk.toText(), grant: ['insert'], revoke: [] }, session);
  expect(await grantsAtMember()).toEqual(['insert']);
  await backup({}, session);
  await expect.poll(() => JSON.stringify(session.tasks.list())).toContain('Run `cistern backup`');
});
