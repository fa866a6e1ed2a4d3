import type { SchemaDef } from '#schema';
import type { Database, DeclaredJob } from '../database.ts';
import type { LocalRunner } from '../embedded/local-runner.ts';
import type { JobRecord } from './records.ts';

/** A backfill or a recurring job, as `backfill` and `recurring` give it. List it in the `jobs` of `databaseCanister`. */
export interface Job {
  readonly name: string;
  /** @internal */
  readonly work: JobWork;
}

/** What one kind of job does. Each function gives the job's next record, and its caller stores that. */
export interface JobWork extends DeclaredJob {
  readonly schema?: SchemaDef;
  readonly table?: string | undefined;
  /** Set for a recurring job. */
  readonly everyMs?: number;
  /** The most rows that one step can take. */
  readonly mostRows: number;

  /** After an install, an upgrade or a restore. A `CisternError` refuses that. */
  reopen?(database: Database, record: JobRecord): JobRecord;
  /** Gets a record that has just turned to `running`. */
  begin?(database: Database, record: JobRecord): JobRecord;
  /** Handles at most `mostRows` rows. It runs in one transaction with the storing of its result. */
  step(runner: LocalRunner, record: JobRecord, mostRows: number): JobRecord;
  /** The key of the last row that was handled, or of the next, as an SQL condition. */
  describeKey?(database: Database, record: JobRecord, row: 'last' | 'next'): string | undefined;
}
