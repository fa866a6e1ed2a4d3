import { connect, connectJobs, type Client, type JobStatus } from 'cistern-db/client';
import { upgradeArg } from 'cistern-db/testing';
import { faultsOf, pauseTimers } from '../../packages/testing/src/faults.ts';
import { buildWithTables } from '../builds.ts';
import { schema } from '../canisters/backfill-schema.ts';
import { figure } from '../report.ts';
import { AS_USER, Deployment } from '../routes/route.ts';
import type { Finding } from './finding.ts';

type TableName = 'posts' | 'notes';

const CASES = [
  { table: 'posts', rows: 1_000_000, language: 'SQL' },
  { table: 'notes', rows: 20_000, language: 'TypeScript' },
] as const;
/** One trap for each such share of the rows. */
const TRAP_SHARE = 1 / 6;
const MOST_TURNS = 10_000;

const build = (release: 'before' | 'after'): Promise<Uint8Array> =>
  buildWithTables(`bench/canisters/backfill-${release}.ts`, schema);

/** Writes on both sides of the position. Gives how many rows it has deleted. */
async function writeMeanwhile(
  db: Client<typeof schema>,
  table: TableName,
  rows: number,
  turn: number,
): Promise<number> {
  const id = (salt: number): number => 1 + (((turn * 3 + salt) * 618_031) % rows);
  await db[table].insert({ title: 'new' });
  await db[table].update({ where: { id: id(0) }, set: { title: 'changed' } });
  await db.transaction((tx) => tx[table].update({ where: { id: id(1) }, set: { title: 'committed' } }));
  return db[table].delete({ where: { id: id(2) } });
}

async function disturbedBackfill(
  before: Uint8Array,
  after: Uint8Array,
  { table, rows, language }: (typeof CASES)[number],
): Promise<Finding> {
  const { host, canister } = new Deployment().install(before);
  const transport = canister.transport(AS_USER.sender);
  const [db, jobs] = [connect(schema, transport), connectJobs(transport)];
  await db.sql.execute({
    text: `WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${rows})
      INSERT INTO ${table} (id, title) SELECT n, 'row ' || n FROM numbers`,
  });
  const status = async (): Promise<JobStatus> =>
    (await jobs.list()).find(({ name }) => name === table) as JobStatus;
  canister.upgrade(after, { arg: upgradeArg() });

  const counts = { turns: 0, slices: 0, traps: 0, upgrades: 0, deleted: 0, cycles: 0, mostCycles: 0 };
  let job = await status();
  while (job.state === 'running' && counts.turns++ < MOST_TURNS) {
    // The trap comes when many of the slice's rows have been written.
    const trapsNow = job.rows >= rows * TRAP_SHARE * (counts.traps + 0.5);
    faultsOf(canister).trapAfter = trapsNow ? 150_000_000 + 17_000_000 * counts.traps : undefined;
    const [balance, handled] = [canister.cycles, job.rows];
    host.advanceTime(2000);
    if (trapsNow && faultsOf(canister).trapAfter === undefined) counts.traps++;
    faultsOf(canister).trapAfter = undefined;
    job = await status();
    if (job.rows > handled) {
      const cycles = Number(balance - canister.cycles);
      counts.slices++;
      counts.cycles += cycles;
      counts.mostCycles = Math.max(counts.mostCycles, cycles);
    }

    const resumeTimers = pauseTimers(host);
    counts.deleted += await writeMeanwhile(db, table, rows, counts.turns);
    resumeTimers();
    if (counts.upgrades === 0 && job.rows > rows / 2 && job.state === 'running') {
      canister.upgrade(after, { arg: upgradeArg() });
      counts.upgrades++;
    }
  }

  const once = await db[table].count({ where: { id: { lte: rows }, visits: 1 } });
  const wrong = await db[table].count({
    where: {
      or: [
        { id: { lte: rows }, visits: { ne: 1 } },
        { id: { gt: rows }, visits: { ne: 0 } },
      ],
    },
  });
  const { slices, traps, upgrades, deleted, cycles, mostCycles, turns } = counts;
  return {
    name: `a backfill of ${rows.toLocaleString('en')} rows in ${language}`,
    measured:
      `${wrong} rows not handled just once, with ${4 * turns} writes, ${traps} traps and ${upgrades} upgrade; ` +
      `${slices} slices of at most ${figure(mostCycles)} cycles; ${figure(cycles / job.rows)} cycles a row`,
    holds: job.state === 'finished' && wrong === 0 && once === rows - deleted && traps > 0 && upgrades > 0,
  };
}

export async function backfillFindings(): Promise<Finding[]> {
  const [before, after] = [await build('before'), await build('after')];
  const findings: Finding[] = [];
  for (const each of CASES) findings.push(await disturbedBackfill(before, after, each));
  return findings;
}
