import {
  backfillWork,
  builtInWork,
  recurringWork,
  type BackfillOptions,
  type BuiltInOptions,
  type Job,
  type JobWork,
  type RecurringOptions,
} from '#database';
import type { Schema, TablesOf } from '#schema';
import type { ScheduledJob } from '../extension.ts';
import { jobsExtension } from './jobs-extension.ts';

const scheduled = (work: JobWork): ScheduledJob => ({ name: work.name, work, scheduler: jobsExtension });

/**
 * Declares work on every row of a table. It runs once, in slices, after the upgrade that brings it.
 *
 * @example
 * const slugs = backfill(schema, {
 *   name: 'fill_slugs',
 *   table: 'posts',
 *   sql: (slice) => `UPDATE posts SET slug = lower(title) WHERE ${slice}`,
 * });
 * export default databaseCanister({ schema, jobs: [slugs] });
 */
export function backfill<Of extends Schema, Name extends keyof TablesOf<Of['classes']>>(
  schema: Of,
  options: BackfillOptions<Of, Name>,
): Job {
  return scheduled(backfillWork(schema, options as never));
}

/**
 * Declares work that runs at an interval. Its schedule outlives upgrades, and its runs never overlap.
 *
 * @example
 * const sweep = recurring(schema, {
 *   name: 'delete_expired',
 *   everySeconds: 3600,
 *   run: (db, { now }) => db.sessions.delete({ where: { expires_at: { lt: now } } }),
 * });
 * export default databaseCanister({ schema, jobs: [sweep] });
 */
export function recurring<Of extends Schema>(schema: Of, options: RecurringOptions<Of>): Job {
  return scheduled(recurringWork(schema, options));
}

/** For the `jobs` of an `Extension`. */
export function builtInJob(options: BuiltInOptions): Job {
  return scheduled(builtInWork(options));
}
