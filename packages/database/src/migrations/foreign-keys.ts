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
  if (broken === undefined) return;
  const [table, rowid, parent] = broken as [string, number | bigint | null, string];
  const row = rowid === null ? 'a row' : `the row with rowid ${rowid}`;
  throw failure(
    'MIGRATION_FAILED',
    `A foreign key is broken after ${after}: ${row} of ${table} refers to a row of ${parent} that does not exist.`,
    { table },
  );
}

/** The number of columns in foreign keys, for each table that has any. */
export function countKeys(sql: SqlEngine): Map<string, number> {
  const rows = sql.query(
    `SELECT stored.name, count(*) FROM sqlite_schema AS stored, pragma_foreign_key_list(stored.name)
     WHERE stored.type = 'table' GROUP BY stored.name`,
  );
  return new Map(rows as [string, number][]);
}
