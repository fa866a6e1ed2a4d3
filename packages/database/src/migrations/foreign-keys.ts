import type { SqlEngine, SqlValue } from '#engine';
import { failure, messageOf } from '#schema';

/** Throws if a row refers to one that does not exist. `after` names the files to blame. */
export function verifyForeignKeys(sql: SqlEngine, after: string, onlyTable?: string): void {
  let broken: SqlValue[] | undefined;
  try {
    [broken] = sql.query(
      `SELECT "table", rowid, parent FROM pragma_foreign_key_check${onlyTable === undefined ? '' : '(?)'} LIMIT 1`,
      onlyTable === undefined ? [] : [onlyTable],
    );
  } catch (error) {
    const message = `The foreign keys cannot be verified after ${after}: ${messageOf(error)}`;
    throw failure('MIGRATION_FAILED', message, {}, { cause: error });
  }
  if (broken) throw brokenKey(after, ...(broken as [string, number | bigint | null, string]));
}

export function brokenKey(
  after: string,
  table: string,
  rowid: number | bigint | null,
  parent: string,
): Error {
  const row = rowid === null ? 'a row' : `the row with rowid ${rowid}`;
  return failure(
    'MIGRATION_FAILED',
    `A foreign key is broken after ${after}: ${row} of ${table} refers to a row of ${parent} that does not exist.`,
    { table },
  );
}
