import { SqliteError, type SqlEngine } from '#engine';
import { failure, messageOf, type CisternError } from '#schema';
import { LOG_TRIGGER_PREFIX } from '../internal-tables.ts';
import { runKeepingSearchIndexes } from '../search/scripts.ts';
import type { MigrationFile } from './files.ts';
import { WATCH_PREFIX } from './key-triggers.ts';

export type Log = (line: string) => void;

/** Runs `work` in a transaction that a failure rolls back. */
export function atomically(sql: SqlEngine, work: () => void): void {
  sql.begin();
  try {
    work();
    sql.commit();
  } catch (error) {
    sql.rollback();
    throw error;
  }
}

export function runScript(sql: SqlEngine, role: 'Migration' | 'Seed', file: MigrationFile): void {
  try {
    runKeepingSearchIndexes(sql, file.sql);
  } catch (error) {
    throw fileFailure(role, file.name, error);
  }
  sql.query('PRAGMA legacy_alter_table = OFF');
  dropTemporaryObjects(sql);
}

export function fileFailure(role: 'Migration' | 'Seed', name: string, error: unknown): CisternError {
  const line = error instanceof SqliteError && error.line !== undefined ? ` at line ${error.line}` : '';
  const message = messageOf(error);
  const advice = /no such module: fts5/i.test(message)
    ? '. FTS5 is not available. To search a text field, give it `search: true`.'
    : '';
  return failure(
    'MIGRATION_FAILED',
    `${role} ${name} failed${line}: ${message}${advice}`,
    {},
    { cause: error },
  );
}

/** They would last until the next upgrade, so a script would see them or not by how it was deployed. */
function dropTemporaryObjects(sql: SqlEngine): void {
  if (sql.query(`SELECT 1 FROM pragma_database_list WHERE name = 'temp'`).length === 0) return;
  const drops = sql.query(
    `SELECT format('DROP %s IF EXISTS temp."%w";', type, name) FROM sqlite_temp_schema
     WHERE type <> 'index' AND name NOT GLOB 'sqlite_*' AND name NOT GLOB '${WATCH_PREFIX}*'
       AND name NOT GLOB '${LOG_TRIGGER_PREFIX}*' ORDER BY rootpage > 0`,
  );
  if (drops.length > 0) sql.script(drops.join(''));
}
