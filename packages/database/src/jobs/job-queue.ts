import { counted, CisternError, failure, messageOf } from '#schema';
import type { LocalRunner } from '../embedded/local-runner.ts';
import type { Log } from '../migrations/scripts.ts';
import type { JobWork } from './job.ts';
import { createJobsTable, readJobs, recordOf, saveJob, type JobRecord } from './records.ts';
import { runSlice } from './slice.ts';
import { TrapSearch } from './trap-search.ts';

export interface QueuedJob {
  readonly work: JobWork;
  readonly record: JobRecord;
  /** When it should next run, in milliseconds since 1970. Undefined if it has nothing to wait for but an operator. */
  readonly dueAt: number | undefined;
}

const FIRST_BACK_OFF_MS = 60_000;
const LONGEST_BACK_OFF_MS = 24 * 60 * 60 * 1000;
const MOST_ERROR_CHARACTERS = 1000;
const TRAPPED =
  "The job's message trapped: it needs more instructions or memory than the IC allows, or it called trap. " +
  "The canister's log has the reason.";

function dueAt({ everyMs }: JobWork, { state, startedAt, failures, error }: JobRecord): number | undefined {
  if (state === 'running') return 0;
  if (everyMs === undefined) return undefined;
  if (state !== 'failed') return startedAt === undefined ? 0 : startedAt + everyMs;
  const backOff = Math.min(FIRST_BACK_OFF_MS * 2 ** (failures - 1), LONGEST_BACK_OFF_MS);
  return (error?.at ?? 0) + Math.max(everyMs, backOff);
}

function describeError(error: unknown): string {
  const kind = error instanceof CisternError ? error.code : error instanceof Error ? error.name : 'Error';
  // Half of a surrogate pair could not be sent as Candid text.
  return `${kind}: ${messageOf(error)}`
    .slice(0, MOST_ERROR_CHARACTERS)
    .replace(/[\ud800-\udfff]/gu, '\ufffd');
}

/** A database's jobs and their states. It knows no timers: its owner asks what is due, and runs that. */
export class JobQueue {
  readonly #runner: LocalRunner;
  readonly #works: readonly JobWork[];
  readonly #log: Log;
  readonly #searches = new Map<JobWork, TrapSearch>();
  /** Failures that could not be stored, as when the database is full. They must stop their jobs all the same. */
  readonly #unsaved = new Map<JobWork, JobRecord>();

  constructor(runner: LocalRunner, works: readonly JobWork[], log: Log) {
    this.#runner = runner;
    this.#works = works;
    this.#log = log;
  }

  list(): QueuedJob[] {
    const stored = readJobs(this.#runner.database.engine.sql);
    let isBackfillAhead = false;
    return this.#works.map((work) => {
      const record = this.#unsaved.get(work) ?? recordOf(stored, work.kind, work.name);
      // A release may put a new backfill in front of one that is under way.
      const isHeldBack = work.kind === 'backfill' && isBackfillAhead;
      isBackfillAhead ||= work.kind === 'backfill' && record.state !== 'finished';
      return { work, record, dueAt: isHeldBack ? undefined : dueAt(work, record) };
    });
  }

  /** After an install, an upgrade or a restore. The code or the data is new, so a job that had failed goes on. */
  open(): void {
    const { database } = this.#runner;
    this.#unsaved.clear();
    this.#searches.clear();
    createJobsTable(database.engine.sql);
    for (const { work, record } of this.list()) {
      const resumed: JobRecord =
        record.state === 'failed' ? { ...record, state: 'running', failures: 0 } : record;
      const reopened = work.reopen?.(database, resumed) ?? resumed;
      if (reopened !== record) this.#save(work, reopened);
    }
    this.#beginBackfill();
  }

  /** Runs one slice of a job that is due. Gives the error that stopped it, if one did. */
  run(work: JobWork, instructions: () => number): { error: unknown } | undefined {
    const stored = this.#recordOf(work);
    const from = stored.state === 'running' ? stored : this.#begun(work, stored);
    const search = this.#searchOf(work);
    const { record, failure } = runSlice(this.#runner, work, from, search.limit(from.rows), instructions);
    search.succeeded();
    this.#unsaved.delete(work);
    if (failure) this.#fail(work, record, describeError(failure.error));
    else if (record.state === 'finished') {
      this.#log(`Job ${work.name} finished, after ${counted(record.rows, 'row')}`);
      this.#beginBackfill();
    }
    return failure;
  }

  /** The message that was to run a slice left no trace. */
  trapped(work: JobWork): void {
    const record = this.#recordOf(work);
    if (this.#searchOf(work).trapped(record.rows, work.kind !== 'recurring'))
      this.#fail(work, record, TRAPPED);
  }

  /** Makes a failed job go on, or a recurring one run now. */
  retry(name: string): void {
    const job = this.list().find(({ work }) => work.name === name);
    if (!job) {
      const known = this.#works.map((work) => work.name).join(', ');
      throw failure('NOT_FOUND', `There is no job '${name}'. There are: ${known}.`);
    }
    const { work, record } = job;
    if (record.state === 'running') return;
    if (work.kind === 'recurring') this.#save(work, this.#begun(work, record));
    else if (record.state === 'failed') this.#save(work, { ...record, state: 'running' });
    else {
      const why = record.state === 'finished' ? 'has finished' : 'waits for an earlier backfill';
      throw failure('PRECONDITION_FAILED', `The job ${name} ${why}, so there is nothing to retry.`);
    }
  }

  /** Backfills run one at a time. Each takes its table's greatest key in the message that ends the one before. */
  #beginBackfill(): void {
    for (const { work, record } of this.list()) {
      if (work.kind !== 'backfill') continue;
      const current = record.state === 'waiting' ? this.#begun(work, record) : record;
      if (current !== record) this.#save(work, current);
      if (current.state !== 'finished') return;
    }
  }

  #begun(work: JobWork, record: JobRecord): JobRecord {
    const { database } = this.#runner;
    const running: JobRecord = { ...record, state: 'running', startedAt: database.now() };
    return work.begin?.(database, running) ?? running;
  }

  #fail(work: JobWork, record: JobRecord, message: string): void {
    const { database } = this.#runner;
    const key = work.describeKey?.(database, record, 'next');
    const error = { message, key, at: database.now() };
    const failed: JobRecord = { ...record, state: 'failed', failures: record.failures + 1, error };
    this.#searches.delete(work);
    this.#log(`Job ${work.name} failed${key === undefined ? '' : ` at the row ${key}`}. ${message}`);
    try {
      this.#save(work, failed);
    } catch {
      this.#unsaved.set(work, failed);
    }
  }

  #save(work: JobWork, record: JobRecord): void {
    const { database } = this.#runner;
    database.write(() => saveJob(database.engine.sql, [work.kind, work.name, record]));
    this.#unsaved.delete(work);
  }

  #recordOf(work: JobWork): JobRecord {
    return (this.list().find((job) => job.work === work) as QueuedJob).record;
  }

  #searchOf(work: JobWork): TrapSearch {
    const search = this.#searches.get(work) ?? new TrapSearch();
    this.#searches.set(work, search);
    return search;
  }
}
