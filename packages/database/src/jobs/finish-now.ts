import { failure, messageOf, type TableDef } from '#schema';
import { quote } from '#schema/sql';
import { Database } from '../database.ts';
import { LocalRunner } from '../embedded/local-runner.ts';
import { hasTable } from '../stored-schema.ts';
import type { JobWork } from './job.ts';
import { createJobsTable, readJobs, recordOf, saveJob, type JobRecord } from './records.ts';

/** The most rows that a backfill handles inside an upgrade. */
const MOST_ROWS = 1000;

/**
 * Runs a backfill to its end, just before a migration that requires it. That serves a fresh install, and a small
 * database that skips a release. False if the migrations have not yet given the table the name that its class has.
 */
export function finishNow(database: Database, work: JobWork, table: TableDef): boolean {
  const { sql } = database.engine;
  const stored = [table.storedName, table.renamedFrom ?? ''].filter((name) => hasTable(sql, name));
  const hasRows = stored.some((name) => sql.query(`SELECT 1 FROM ${quote(name)} LIMIT 1`).length > 0);
  if (stored.length === 0 || (hasRows && stored[0] !== table.storedName)) return false;

  const now = database.now();
  const record = { startedAt: now, ...recordOf(readJobs(sql), work.kind, work.name) };
  const done = hasRows ? runToEnd(passingRunner(database), work, record) : record;
  createJobsTable(sql);
  saveJob(sql, [work.kind, work.name, { ...done, state: 'finished', finishedAt: now }]);
  return true;
}

/** The planner remembers the structure for each engine. Later migrations change it, so this one is thrown away. */
function passingRunner(database: Database): LocalRunner {
  const { engine, schema, limits, budgets, ownId, log } = database;
  const time = (): bigint => BigInt(database.now()) * 1_000_000n;
  // A database that is given no change log drops the log's tables.
  const openLog = log && (() => log);
  return new LocalRunner(
    new Database({ engine: { ...engine }, schema, exposed: [], limits, budgets, time, ownId, openLog }),
  );
}

function runToEnd(runner: LocalRunner, work: JobWork, stored: JobRecord): JobRecord {
  const { database } = runner;
  const running: JobRecord = { ...stored, state: 'running' };
  let record = (stored.walk ? work.reopen?.(database, running) : work.begin?.(database, running)) ?? running;
  while (record.state === 'running') {
    try {
      record = database.atomically(() => work.step(runner, record, 1));
    } catch (cause) {
      const key = work.describeKey?.(database, record, 'next') ?? '';
      const message = `${work.name} fails at the row ${key} of ${work.table ?? ''}: ${messageOf(cause)}`;
      throw failure('MIGRATION_FAILED', message, {}, { cause });
    }
    if (record.rows - stored.rows > MOST_ROWS) {
      throw failure(
        'MIGRATION_FAILED',
        `${work.name} has over ${MOST_ROWS} rows left, too many for an upgrade.`,
      );
    }
  }
  return record;
}
