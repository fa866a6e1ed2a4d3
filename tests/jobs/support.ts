import { connect, connectJobs } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { openStableMemory } from '../../packages/migrate/src/rehearse/stable-database.ts';
import { pauseTimers } from '../../packages/testing/src/faults.ts';
import { internal } from '../../packages/testing/src/internal.ts';
import { schema } from '../fixtures/jobs/schema.ts';
import { buildFixture } from '../support/build.ts';

export const operator = testPrincipal('operator');

/** SQL that inserts the rows 1 to `count`, each made by `select` from `n`. */
export const numbered = (into, select, count) =>
  `WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})
   INSERT INTO ${into} SELECT ${select} FROM numbers;`;
export const items = (count) => numbered('items (id)', '10 * n', count);
export const cells = (count) => numbered('cells (sheet, place)', "'sheet ' || (n % 3), n", count);

/** A canister whose timers fire only when a test says so. */
export function driven(wasm, options = {}) {
  const host = new LocalHost();
  const canister = host.install(wasm, { arg: initArg([operator]) });
  pauseTimers(host);
  const jobs = connectJobs(canister.transport(operator));
  const db = connect(options.schema ?? schema, canister.transport(operator));
  const pass = (seconds = 0) => {
    host[internal].timersPaused = false;
    host.advanceTime(seconds * 1000);
    pauseTimers(host);
  };
  const status = async (name) => (await jobs.list()).find((job) => job.name === name);
  return {
    host,
    canister,
    jobs,
    db,
    pass,
    status,
    upgrade: (next = wasm) => canister.upgrade(next, { arg: upgradeArg() }),
    /** Lets time pass until no job is running. */
    async settle() {
      for (let turn = 0; turn < 500; turn++) {
        pass(turn % 2 ? 5 : 0);
        if ((await jobs.list()).every(({ state }) => state !== 'running')) return;
      }
      throw new Error('The jobs never end.');
    },
    /** How many rows have been handled how often. */
    async visits(table = 'items') {
      const text = `SELECT visits, count(*) AS count FROM ${table} GROUP BY visits`;
      return Object.fromEntries((await db.sql.query({ text })).map((row) => [row.visits, Number(row.count)]));
    },
    traps: (text) =>
      canister.logs.filter(({ message }) => message.includes('[TRAP]') && message.includes(text)),
  };
}

/** The fixture, just upgraded from a release with no jobs, whose rows `sql` wrote. */
export async function upgraded(sql) {
  const { wasm } = await buildFixture('jobs');
  const world = driven(wasm);
  openStableMemory(world.canister[internal].state.stable).sql.script(`DROP TABLE _cistern_jobs; ${sql}`);
  world.upgrade();
  return world;
}
