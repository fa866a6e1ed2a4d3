import { failure, type Schema } from '#schema';
import type { Caller } from '../access/caller.ts';
import { embeddedDatabase, type EmbeddedDatabase } from '../embedded/embedded-database.ts';
import type { LocalRunner } from '../embedded/local-runner.ts';

export function fullRights({ database }: LocalRunner): Caller {
  return { id: database.ownId, access: database.embeddedAccess.full };
}

const databases = new WeakMap<LocalRunner, EmbeddedDatabase<Schema>>();

/** Calls a job's own function, with the database. */
export function callApplication(runner: LocalRunner, work: (db: EmbeddedDatabase<Schema>) => unknown): void {
  let db = databases.get(runner);
  if (!db) {
    const schema = runner.database.schema as Schema;
    db = embeddedDatabase(
      schema,
      () => runner,
      () => fullRights(runner),
    );
    databases.set(runner, db);
  }
  const result = work(db);
  if (!(result instanceof Promise)) return;
  // The failure below is the one to report, not whatever the rest of the function comes to.
  result.catch(() => undefined);
  throw failure(
    'INVALID_QUERY',
    'The job returned a promise. It must be synchronous: remove async and await.',
  );
}
