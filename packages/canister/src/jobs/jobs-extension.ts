import { JobQueue, type Database, type JobWork, type QueuedJob } from '#database';
import { JOB_METHODS } from '#protocol';
import type { Slot } from '#schema';
import { isBackingUp } from '../candid/backup-endpoints.ts';
import { plainEndpoint, type Endpoint } from '../candid/endpoint.ts';
import { OPERATOR_OR_CONTROLLER } from '../candid/status-endpoints.ts';
import type { Extension } from '../extension.ts';
import { log } from '../ic.ts';
import { Scheduler } from './scheduler.ts';

const KIND_TAGS = { backfill: 'Backfill', recurring: 'Recurring', builtIn: 'BuiltIn' } as const;
const STATE_TAGS = {
  waiting: 'Waiting',
  running: 'Running',
  failed: 'Failed',
  finished: 'Finished',
} as const;

const nanoseconds = (time: number | undefined): bigint | undefined =>
  time === undefined ? undefined : BigInt(time) * 1_000_000n;

function statusOf({ work, record, dueAt }: QueuedJob, database: Database): object {
  const { state, error } = record;
  return {
    name: work.name,
    kind: { [KIND_TAGS[work.kind]]: null },
    state: { [STATE_TAGS[state]]: null },
    table: work.table,
    rows: BigInt(record.rows),
    runs: BigInt(record.runs),
    position: state === 'finished' ? undefined : work.describeKey?.(database, record, 'last'),
    started_at: nanoseconds(record.startedAt),
    finished_at: nanoseconds(record.finishedAt),
    next_run_at:
      dueAt === undefined || state === 'running' ? undefined : nanoseconds(Math.max(dueAt, database.now())),
    last_error: error && { ...error, at: nanoseconds(error.at) },
  };
}

/** The part of a canister that runs its jobs. It must start last: a built-in job belongs to another extension. */
export function jobsExtension(works: readonly JobWork[], hasMethods: boolean): Extension {
  let queue: JobQueue;
  let scheduler: Scheduler;
  const endpoints: Endpoint[] = [
    plainEndpoint(JOB_METHODS.status, OPERATOR_OR_CONTROLLER, (_args, _caller, database) => ({
      Ok: queue.list().map((job) => statusOf(job, database)),
    })),
    plainEndpoint(JOB_METHODS.retry, OPERATOR_OR_CONTROLLER, ([name]: [Slot], _caller, { engine }) => {
      queue.retry(engine.values.read(name) as string);
      scheduler.plan();
      return { Ok: null };
    }),
  ];
  return {
    endpoints: () => (hasMethods ? endpoints : []),
    start(runner) {
      queue = new JobQueue(runner, works, log);
      scheduler = new Scheduler(
        queue,
        () => isBackingUp(runner.database),
        () => runner.database.shard?.holdsJobsBack === true,
      );
      const open = (): void => {
        queue.open();
        scheduler.plan();
      };
      open();
      runner.database.afterRestore.push(open);
    },
  };
}
