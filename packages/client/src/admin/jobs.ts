import { JOB_METHODS } from '#protocol';
import { failure, invalidQuery } from '#schema';
import { lacksMethod } from '../calls/failures.ts';
import { Messenger } from '../calls/messenger.ts';
import { remoteMethod } from '../calls/remote-method.ts';
import { DEFAULT_RESENDS } from '../defaults.ts';
import type { Transport } from '../transport.ts';
import { dateOf } from './status.ts';

/** One of a canister's jobs, as `connectJobs(transport).list()` gives it. */
export interface JobStatus {
  name: string;
  /** A built-in job is work of Cistern's own. */
  kind: 'backfill' | 'recurring' | 'builtIn';
  /** A backfill waits for the one before it, and a recurring job for its next run. */
  state: 'waiting' | 'running' | 'failed' | 'finished';
  table?: string | undefined;
  /** The rows that have been handled. */
  rows: number;
  /** The runs that a recurring job has completed. */
  runs: number;
  /** The key of the last row that was handled, as an SQL condition such as `id = 42`. */
  position?: string | undefined;
  startedAt?: Date | undefined;
  finishedAt?: Date | undefined;
  nextRunAt?: Date | undefined;
  /** It stays after the job has gone on. `key` is that of the row that failed. */
  lastError?: { message: string; key?: string | undefined; at: Date } | undefined;
}

/** A canister's jobs, for a caller with the right to operate, or a controller. */
export interface JobsApi {
  /** Gives every job, in the order of their declaration. A canister with no jobs gives an empty list. */
  list(): Promise<JobStatus[]>;
  /** Makes a failed job go on from the row at which it stopped, or a recurring job run now. */
  retry(name: string): Promise<void>;
}

interface WireStatus extends Pick<JobStatus, 'name' | 'table' | 'position'> {
  kind: object;
  state: object;
  rows: bigint;
  runs: bigint;
  started_at?: bigint;
  finished_at?: bigint;
  next_run_at?: bigint;
  last_error?: { message: string; key?: string; at: bigint };
}

const STATUS = remoteMethod<WireStatus[]>(JOB_METHODS.status);
const RETRY = remoteMethod<null>(JOB_METHODS.retry);

const wordOf = (variant: object): string =>
  Object.keys(variant)
    .join()
    .replace(/^./, (letter) => letter.toLowerCase());
const optionalDate = (time: bigint | undefined): Date | undefined =>
  time === undefined ? undefined : dateOf(time);

function statusOf(wire: WireStatus): JobStatus {
  return {
    name: wire.name,
    kind: wordOf(wire.kind) as JobStatus['kind'],
    state: wordOf(wire.state) as JobStatus['state'],
    table: wire.table,
    rows: Number(wire.rows),
    runs: Number(wire.runs),
    position: wire.position,
    startedAt: optionalDate(wire.started_at),
    finishedAt: optionalDate(wire.finished_at),
    nextRunAt: optionalDate(wire.next_run_at),
    lastError: wire.last_error && { ...wire.last_error, at: dateOf(wire.last_error.at) },
  };
}

export function jobsApi(messenger: Messenger): JobsApi {
  return {
    async list() {
      try {
        return (await messenger.call(STATUS)).map(statusOf);
      } catch (error) {
        if (lacksMethod(error)) return [];
        throw error;
      }
    },
    async retry(name) {
      if (typeof name !== 'string') invalidQuery(undefined, "retry takes a job's name.");
      try {
        await messenger.call(RETRY, { kind: 'text', value: name });
      } catch (cause) {
        if (!lacksMethod(cause)) throw cause;
        throw failure('NOT_FOUND', `There is no job '${name}'. This canister has none.`, {}, { cause });
      }
    },
  };
}

/**
 * Gives the jobs of the database that `transport` leads to. It needs no schema.
 *
 * @example
 * const jobs = connectJobs(agentTransport(agent, canisterId));
 * for (const { name, state } of await jobs.list()) if (state === 'failed') await jobs.retry(name);
 */
export function connectJobs(transport: Transport): JobsApi {
  const { query, update } = Object(transport) as Partial<Transport>;
  if (!query || !update)
    invalidQuery(undefined, 'connectJobs takes a transport, such as agentTransport(agent, id).');
  return jobsApi(new Messenger(transport, DEFAULT_RESENDS, false));
}
