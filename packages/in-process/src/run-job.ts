import { JobQueue, worksOf, type Job, type JobWork, type LocalRunner, type QueuedJob } from '#database';
import { failure, invalidQuery } from '#schema';

/** What stands behind each database that `openDatabase` has given. */
export const runners = new WeakMap<object, () => LocalRunner>();

export function runToEnd(runner: LocalRunner, work: JobWork): void {
  const queue = new JobQueue(runner, [work], () => undefined);
  const current = (): QueuedJob['record'] => (queue.list()[0] as QueuedJob).record;
  queue.open();
  if (work.kind === 'recurring') queue.retry(work.name);
  let cause: unknown;
  // A process has no limit of instructions.
  while (current().state === 'running') cause = queue.run(work, () => 0)?.error;
  const { state, error } = current();
  if (state !== 'failed' || !error) return;
  if (error.key === undefined) throw cause;
  const message = `The backfill ${work.name} failed at the row ${error.key}. ${error.message}`;
  throw failure('MIGRATION_FAILED', message, { table: work.table }, { cause });
}

/**
 * Runs a backfill to its end, or a recurring job once, on a database from `openDatabase`. Throws if it fails.
 * A backfill that has finished does not run again.
 *
 * @example
 * using db = openDatabase(schema);
 * db.posts.insert({ title: 'Hello' });
 * runJob(db, fillSlugs);
 */
export function runJob(db: Disposable, job: Job): void {
  const runner = runners.get(db)?.();
  if (!runner) invalidQuery(undefined, 'runJob takes the result of openDatabase, and then a job.');
  for (const work of worksOf(runner.database.schema, [job])) runToEnd(runner, work);
}
