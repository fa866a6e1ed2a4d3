import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, connectJobs } from 'cistern-db/client';
import { upgradeArg } from 'cistern-db/testing';
import { expect, onTestFinished, test } from 'vitest';
import { Messenger } from '../../packages/client/src/calls/messenger.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { describeRehearsal, rehearseUpgrade } from '../../packages/migrate/src/rehearse/index.ts';
import { openStableMemory } from '../../packages/migrate/src/rehearse/stable-database.ts';
import { internal } from '../../packages/testing/src/internal.ts';
import { backUp } from '../../packages/transfer/src/backup.ts';
import { restore } from '../../packages/transfer/src/restore.ts';
import { cistern, enterProject, serve } from '../data/support.ts';
import { schema } from '../fixtures/jobs/schema.ts';
import { edited, operatorCall } from '../support/backup-files.ts';
import { buildFixture, fixtureFolder } from '../support/build.ts';
import { databaseIn } from '../support/stable-memory.ts';
import { cells, driven, items, operator, upgraded } from './support.ts';

const root = enterProject({ schema: join(fixtureFolder('jobs'), 'schema.ts') });
const slowAt20 = `${items(5)} UPDATE items SET fault = 'slow' WHERE id = 20;`;
const dialog = { note: () => undefined, progress: () => () => undefined };
const connectionTo = ({ canister }) => ({
  name: 'db',
  dialog,
  messenger: new Messenger(canister.transport(operator), 0, false),
});
const withoutJobs = () => buildFixture('jobs', { entry: 'no-jobs.ts' });

function fileOf({ canister }, sql) {
  writeFileSync('edited.sqlite', edited(databaseIn(canister), sql));
  return 'edited.sqlite';
}

test('a row that never ends stops its backfill at the limit of instructions, and then costs nothing', async () => {
  const world = await upgraded(`${items(3)} UPDATE items SET fault = 'spin' WHERE id = 20;`);
  await world.settle();
  expect(await world.status('visit_items')).toMatchObject({ state: 'failed', lastError: { key: 'id = 20' } });
  const balance = world.canister.cycles;
  for (let turn = 0; turn < 10; turn++) world.pass(600);
  expect(balance - world.canister.cycles).toBeLessThan(2e9);
  expect(await world.visits()).toEqual({ 0: 2, 1: 1 });
});

test('a backup holds the position with the rows, and a restore goes on from there', async () => {
  const world = await upgraded(slowAt20 + cells(10));
  world.pass();
  await backUp(connectionTo(world), 'halfway.sqlite', false);
  await world.settle();
  await restore(connectionTo(world), 'halfway.sqlite', { yes: true });
  expect(await world.status('visit_items')).toMatchObject({ state: 'running', rows: 2 });
  await world.settle();
  expect([await world.visits(), await world.visits('cells')]).toEqual([{ 1: 5 }, { 1: 10 }]);

  const plain = driven((await withoutJobs()).wasm);
  await restore(connectionTo(plain), 'halfway.sqlite', { yes: true });
  plain.upgrade((await buildFixture('jobs')).wasm);
  await plain.settle();
  expect(await plain.visits()).toEqual({ 1: 5 });
});

test('a backup from before a backfill runs it, and a file that is no backup is taken to be up to date', async () => {
  const world = await upgraded(items(3));
  await world.settle();
  await restore(connectionTo(world), fileOf(world, 'DROP TABLE _migrations; DROP TABLE _cistern_jobs'), {
    yes: true,
  });
  await world.settle();
  expect(await world.visits()).toEqual({ 1: 3 });
  await restore(connectionTo(world), fileOf(world, 'DROP TABLE _cistern_jobs; UPDATE items SET visits = 5'), {
    yes: true,
  });
  await world.settle();
  expect(await world.visits()).toEqual({ 6: 3 });
});

test("a restore does not keep the file's own definition of the jobs' table", async () => {
  const world = await upgraded('');
  const own = `ALTER TABLE _cistern_jobs ADD item REFERENCES items; INSERT INTO items (id) VALUES (1);
    UPDATE _cistern_jobs SET item = 1`;
  await restore(connectionTo(world), fileOf(world, own), { yes: true });
  expect(await world.db.items.delete({ all: true })).toBe(1);
});

test('a backfill waits while a backup is being downloaded', async () => {
  const world = await upgraded(items(3));
  const transport = world.canister.transport(operator);
  const { id } = await operatorCall(transport, 'backupBegin');
  for (let turn = 0; turn < 12; turn++) world.pass(10);
  expect(await world.status('visit_items')).toMatchObject({
    state: 'running',
    rows: 0,
    lastError: undefined,
  });
  expect((await world.status('sweep')).runs).toBeGreaterThan(1);
  await operatorCall(transport, 'backupEnd', { id });
  await world.settle();
  expect(await world.visits()).toEqual({ 1: 3 });
});

test('a canister with no job has no method, timer or code for jobs', async () => {
  const [plain, full] = [await withoutJobs(), await buildFixture('jobs')];
  for (const text of [
    'job_status',
    'job_retry',
    'everySeconds',
    'waits for an earlier backfill',
    'too many for an upgrade',
  ]) {
    expect(
      [plain, full].map(({ wasm }) => Buffer.from(wasm).includes(text)),
      text,
    ).toEqual([false, true]);
  }
  const { canister, jobs, pass } = driven(plain.wasm);
  pass();
  expect(canister[internal].state.timer).toBe(0n);
  expect(await jobs.list()).toEqual([]);
  await expect(jobs.retry('sweep')).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('a canister refuses a migration whose backfill has too much left, and installs afresh with both', async () => {
  const first = generateMigration(schema, []).sql;
  const { wasm } = await buildFixture('jobs', {
    migrations: {
      '001_schema.sql': first,
      '002_after.sql': '-- cistern: requires backfill visit_cells\nUPDATE cells SET visits = visits * 10;',
    },
  });
  expect((await driven(wasm).jobs.list()).map(({ state }) => state)).toEqual([
    'finished',
    'waiting',
    'finished',
  ]);

  const small = await upgraded(items(3) + cells(3));
  small.upgrade(wasm);
  await small.settle();
  expect([await small.visits(), await small.visits('cells')]).toEqual([{ 1: 3 }, { 10: 3 }]);

  const large = await upgraded(cells(1001));
  expect(() => large.upgrade(wasm)).toThrow('002_after.sql requires the backfill visit_cells');
  await large.settle();
  large.upgrade(wasm);
  expect(await large.visits('cells')).toEqual({ 10: 1001 });
});

test('a rehearsal runs the backfills, and names a row that fails', async () => {
  const [{ wasm }, previous] = [await buildFixture('jobs'), await withoutJobs()];
  const rehearse = (sql) => {
    const backup = fileOf(driven(previous.wasm), slowAt20 + cells(50) + sql);
    return describeRehearsal(rehearseUpgrade({ wasm, schema, previousWasm: previous.wasm, backup }));
  };
  expect(rehearse('')).toMatch(
    /cost [\d,]+ cycles.*\n.*visit_items finishes after 5 rows\n.*visit_cells finishes after 50/,
  );
  expect(rehearse("UPDATE items SET fault = 'trap' WHERE id = 40")).toContain(
    'visit_items fails after 3 rows, at the row id = 40.',
  );
});

test('in the development server jobs run by themselves, and the commands show and retry them', async () => {
  const { wasm } = await buildFixture('jobs');
  const { server, canister, developer } = await serve(root, wasm);
  onTestFinished(() => server.close());
  const bad = `DROP TABLE _cistern_jobs; ${items(3)} UPDATE items SET fault = 'throw' WHERE id = 30`;
  openStableMemory(canister[internal].state.stable).sql.script(bad);
  canister.upgrade(wasm, { arg: upgradeArg() });
  const jobs = connectJobs(canister.transport(developer));
  const until = async (state) => {
    while ((await jobs.list())[0].state !== state) await sleep(100);
  };

  await until('failed');
  const { stdout, stderr } = await cistern(['status']);
  expect(stdout).toMatch(/visit_items +failed +2 rows of about 3 in items, up to id = 20\n/);
  expect(stdout).toMatch(/visit_items +\S+Z +id = 30 +RangeError: this row is bad\n/);
  expect(stderr).toContain('cistern jobs retry visit_items');
  expect(JSON.parse((await cistern(['status', '--json'])).stdout).jobs[0].lastError.key).toBe('id = 30');

  await connect(schema, canister.transport(developer)).items.update({ all: true, set: { fault: null } });
  expect(await cistern(['jobs', 'retry', 'other'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no job'),
  });
  expect((await cistern(['jobs', 'retry', 'visit_items'])).code).toBe(0);
  await until('finished');
  expect((await cistern(['jobs', 'list'])).stdout).toMatch(/visit_items +finished +3 rows in items\n/);
});
