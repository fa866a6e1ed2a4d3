import type { SqlEngine } from '#engine';
import { hasTable } from '../stored-schema.ts';

/** It exists only once a job has run. It goes with the rows, into a backup and back. */
export const JOBS_TABLE = '_cistern_jobs';

export type JobKind = 'backfill' | 'recurring' | 'builtIn';
export type JobState = 'waiting' | 'running' | 'failed' | 'finished';

/** Where a backfill stands. Keys are stored values, packed by `cistern_pack`, in hex. */
export interface Walk {
  readonly table: string;
  /** The name and the type of each column of the key. */
  readonly key: readonly (readonly [name: string, type: string])[];
  /** The greatest key when the backfill began. */
  readonly end: string;
  /** The key of the last row that was handled. */
  readonly position?: string;
}

/** What the database keeps of a job, as JSON. Times are in milliseconds since 1970. */
export interface JobRecord {
  readonly state: JobState;
  readonly rows: number;
  readonly runs: number;
  /** How many runs in a row have failed. */
  readonly failures: number;
  readonly startedAt?: number;
  readonly finishedAt?: number;
  readonly error?: { readonly message: string; readonly key?: string | undefined; readonly at: number };
  readonly walk?: Walk;
}

export const NOT_BEGUN: JobRecord = { state: 'waiting', rows: 0, runs: 0, failures: 0 };

export type StoredJob = readonly [kind: JobKind, name: string, record: JobRecord];

export function createJobsTable(sql: SqlEngine): void {
  sql.script(
    `CREATE TABLE IF NOT EXISTS ${JOBS_TABLE} (
  kind TEXT NOT NULL,
  name TEXT NOT NULL,
  record TEXT NOT NULL,
  PRIMARY KEY (kind, name)
) WITHOUT ROWID`,
  );
}

export function readJobs(sql: SqlEngine): StoredJob[] {
  if (!hasTable(sql, JOBS_TABLE)) return [];
  const rows = sql.query(`SELECT kind, name, record FROM ${JOBS_TABLE}`) as [JobKind, string, string][];
  return rows.map(([kind, name, record]) => [kind, name, JSON.parse(record) as JobRecord]);
}

export function recordOf(jobs: readonly StoredJob[], kind: JobKind, name: string): JobRecord {
  return jobs.find((job) => job[0] === kind && job[1] === name)?.[2] ?? NOT_BEGUN;
}

export function saveJob(sql: SqlEngine, [kind, name, record]: StoredJob): void {
  sql.query(`REPLACE INTO ${JOBS_TABLE} VALUES (?, ?, ?)`, [kind, name, JSON.stringify(record)]);
}

/** For a restore, which cannot trust the file's own definition of the table. */
export function rewriteJobs(sql: SqlEngine, jobs: readonly StoredJob[]): void {
  sql.script(`DROP TABLE IF EXISTS ${JOBS_TABLE}`);
  if (jobs.length > 0) createJobsTable(sql);
  for (const job of jobs) saveJob(sql, job);
}
