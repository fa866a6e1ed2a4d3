import type { SqlEngine } from '#engine';
import { failure, messageOf } from '#schema';
import type { Database } from '../database.ts';
import { createJobsTable, NOT_BEGUN, readJobs, recordOf, saveJob } from '../jobs/records.ts';
import type { MigrationFile } from './files.ts';
import { readHistory } from './history.ts';

const MEANT_AS_REQUIREMENT = /^\s*--\s*cistern:\s*require/i;
const REQUIREMENT = /^\s*--\s*cistern:\s*requires\s+backfills?\s+([\w-]+(?:\s*,\s*[\w-]+)*)\s*$/i;

/** The backfills that a migration names. A line that cannot be read is an error, since passing it could lose data. */
function requiredBackfills(file: MigrationFile): string[] {
  // A regular expression is slow on a long file.
  if (!file.sql.includes('equire')) return [];
  const lines = file.sql
    .split('\n')
    .filter((line) => line.includes('equire') && MEANT_AS_REQUIREMENT.test(line));
  return lines.flatMap((line) => {
    const names = REQUIREMENT.exec(line)?.[1];
    if (names !== undefined) return names.split(/\s*,\s*/);
    throw failure(
      'MIGRATION_FAILED',
      `Migration ${file.name} has the line "${line.trim()}". Write it as "-- cistern: requires backfill NAME".`,
    );
  });
}

const hasFinished = (sql: SqlEngine, name: string): boolean =>
  recordOf(readJobs(sql), 'backfill', name).state === 'finished';

/** To call before each pending migration. It throws unless the backfills that it requires have finished, or can now. */
export function requirementCheck(database: Database): (file: MigrationFile) => void {
  let isNew: boolean | undefined;
  return (file) => {
    isNew ??= readHistory(database.engine.sql, '_migrations').length === 0;
    meetRequirements(database, file, isNew);
  };
}

function meetRequirements(database: Database, file: MigrationFile, isNew: boolean): void {
  const { sql } = database.engine;
  for (const name of requiredBackfills(file)) {
    if (hasFinished(sql, name)) continue;
    const refusal = (reason: string): Error =>
      failure(
        'MIGRATION_FAILED',
        `Migration ${file.name} requires the backfill ${name}, which has not finished. ${reason} ` +
          'Deploy a release with the backfill and without the migration, and wait until `cistern status` shows it finished.',
      );
    const backfills = database.jobs.filter(({ kind }) => kind === 'backfill');
    const inOrder = backfills.slice(0, backfills.findIndex((job) => job.name === name) + 1);
    try {
      for (const job of inOrder) if (!hasFinished(sql, job.name) && !job.finishNow?.(database)) break;
    } catch (error) {
      throw refusal(messageOf(error).replace(/\.?$/, '.'));
    }
    if (hasFinished(sql, name)) continue;
    if (!isNew)
      throw refusal(inOrder.length > 0 ? 'Its table has another name here.' : 'This build does not have it.');
    // A backfill's code may be deleted once every database has run it. A new one has no old rows.
    createJobsTable(sql);
    saveJob(sql, ['backfill', name, { ...NOT_BEGUN, state: 'finished', finishedAt: database.now() }]);
  }
}
