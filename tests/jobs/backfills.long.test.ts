import { IDL } from '@dfinity/candid';
import { connectJobs } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { openStableMemory } from '../../packages/migrate/src/rehearse/stable-database.ts';
import { internal } from '../../packages/testing/src/internal.ts';
import { cells, items, upgraded } from './support.ts';

const fault = (kind, ...ids) => `UPDATE items SET fault = '${kind}' WHERE id IN (${ids.join()});`;

test('backfills run in slices, in order and once, through an upgrade', async () => {
  const world = await upgraded(items(6) + fault('slow', 20, 40) + cells(300));
  expect(await world.status('visit_items')).toMatchObject({ kind: 'backfill', state: 'running', rows: 0 });
  world.pass();
  expect(await world.status('visit_items')).toMatchObject({ table: 'items', rows: 2, position: 'id = 20' });
  expect(await world.status('visit_cells')).toMatchObject({ state: 'waiting', rows: 0 });
  expect(await world.visits()).toEqual({ 0: 4, 1: 2 });

  world.upgrade();
  await world.settle();
  expect(await world.status('visit_items')).toMatchObject({
    state: 'finished',
    rows: 6,
    lastError: undefined,
  });
  expect(await world.status('visit_cells')).toMatchObject({ state: 'finished', rows: 300 });
  world.upgrade();
  await world.settle();
  expect([await world.visits(), await world.visits('cells')]).toEqual([{ 1: 6 }, { 1: 300 }]);
  await expect(world.jobs.retry('visit_items')).rejects.toMatchObject({ code: 'PRECONDITION_FAILED' });
});

test('a row that is written meanwhile is handled if its key lies between the position and the end', async () => {
  const { db, pass, settle } = await upgraded(items(7) + fault('slow', 30));
  pass();
  await db.items.insertMany([{ id: 15 }, { id: 45 }, {}]);
  await db.items.delete({ where: { id: { in: [30, 40, 70] } } });
  await db.items.update({ where: { id: 10 }, set: { id: 55 } });
  await db.items.update({ where: { id: 50 }, set: { id: 5 } });
  await settle();
  const visits = Object.fromEntries((await db.items.select()).map(({ id, visits }) => [id, visits]));
  expect(visits).toEqual({ 5: 0, 15: 0, 20: 1, 45: 1, 55: 2, 60: 1, 71: 0 });
});

test('a row that fails stops its backfill and the later ones, until an operator retries it', async () => {
  const badCell = "UPDATE cells SET json = '{' WHERE place = 200;";
  const { db, jobs, settle, status, visits, host } = await upgraded(
    items(5) + fault('throw', 30) + cells(300) + badCell,
  );
  await settle();
  const lastError = { message: 'RangeError: this row is bad', key: 'id = 30', at: host.time };
  expect(await status('visit_items')).toMatchObject({ state: 'failed', rows: 2, lastError });
  expect(await visits()).toEqual({ 0: 3, 1: 2 });
  await expect(jobs.retry('visit_cells')).rejects.toThrow('waits for an earlier backfill');
  await expect(jobs.retry('other')).rejects.toMatchObject({ code: 'NOT_FOUND' });

  await db.items.update({ where: { id: 30 }, set: { fault: null } });
  await jobs.retry('visit_items');
  await jobs.retry('visit_items');
  await settle();
  expect(await status('visit_items')).toMatchObject({ state: 'finished', rows: 5, lastError });
  expect(await status('visit_cells')).toMatchObject({
    state: 'failed',
    rows: 266,
    lastError: { key: "sheet = 'sheet 2' AND place = 200", message: expect.stringContaining('JSON') },
  });

  await db.cells.delete({ where: { place: 200 } });
  await jobs.retry('visit_cells');
  await settle();
  expect([await visits(), await visits('cells')]).toEqual([{ 1: 5 }, { 1: 299 }]);
});

test('a row that traps is found in six traps, while other timers go on, and an upgrade tries it again', async () => {
  const { db, canister, pass, settle, status, visits, traps, upgrade } = await upgraded(
    items(25) + fault('trap', 200),
  );
  canister.update('addTokenAfter', IDL.encode([IDL.Nat32], [7]));
  await settle();
  expect(await status('visit_items')).toMatchObject({
    state: 'failed',
    rows: 19,
    lastError: { key: 'id = 200', message: expect.stringContaining('trapped') },
  });
  expect(await visits()).toEqual({ 0: 6, 1: 19 });
  expect(await db.tokens.count()).toBe(1);
  expect(await status('sweep')).toMatchObject({ runs: 1, lastError: undefined });
  for (let hour = 0; hour < 3; hour++) pass(3600);
  expect(traps('very bad')).toHaveLength(6);

  await db.items.update({ where: { id: 200 }, set: { fault: null } });
  upgrade();
  await settle();
  expect(await visits()).toEqual({ 1: 25 });
});

test('a backfill that is under way waits for one that a release puts in front of it', async () => {
  const world = await upgraded(items(1) + fault('throw', 10) + cells(3));
  const { sql } = openStableMemory(world.canister[internal].state.stable);
  const walk = {
    table: 'cells',
    key: [
      ['sheet', 'text'],
      ['place', 'integer'],
    ],
  };
  const [[end]] = sql.query("SELECT hex(cistern_pack('z', 0))");
  const record = { state: 'running', rows: 0, runs: 0, failures: 0, walk: { ...walk, end } };
  sql.query("INSERT INTO _cistern_jobs VALUES ('backfill', 'visit_cells', ?)", [JSON.stringify(record)]);
  world.upgrade();
  for (let turn = 0; turn < 5; turn++) world.pass();
  expect(await world.visits('cells')).toEqual({ 0: 3 });
  await world.db.items.delete({ all: true });
  await world.jobs.retry('visit_items');
  await world.settle();
  expect(await world.visits('cells')).toEqual({ 1: 3 });
});

test('a canister that was stopped takes no overdue timer for a trap', async () => {
  const { canister, pass, settle, jobs, visits } = await upgraded(items(3) + fault('slow', 10));
  for (let turn = 0; turn < 6; turn++) {
    canister.stop();
    pass(86_400);
    canister.start();
    pass();
  }
  await settle();
  expect((await jobs.list()).map(({ lastError }) => lastError)).toEqual([undefined, undefined, undefined]);
  expect(await visits()).toEqual({ 1: 3 });
  expect(canister[internal].state.timer).not.toBe(0n);
});

test('a transaction that changed a row which a backfill then handles meets a conflict', async () => {
  const { db, settle, visits } = await upgraded(items(2));
  const [loser, other] = [await db.begin(), await db.begin()];
  await loser.items.update({ where: { id: 10 }, set: { visits: 7 } });
  await other.tokens.insert({ expires: new Date('2100-01-01') });
  await settle();
  await expect(loser.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
  await other.commit();
  expect(await visits()).toEqual({ 1: 2 });
});

test('jobs are shown and retried for operators and controllers alone', async () => {
  const { db, canister } = await upgraded('');
  const reader = testPrincipal('reader');
  await db.acl.grant(reader, ['read', 'update']);
  for (const sender of [undefined, testPrincipal('stranger'), reader]) {
    for (const fromCanister of [false, true]) {
      const jobs = connectJobs(canister.transport(sender, { fromCanister }));
      await expect(jobs.list()).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
      await expect(jobs.retry('sweep')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    }
  }
  expect(await connectJobs(canister.transport(canister.controllers[0])).list()).toHaveLength(3);
  await expect(db.sql.execute`DELETE FROM _cistern_jobs`).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
});
