// REPLACE deletes rows without firing triggers, unless SQLite's recursive triggers are on. Those would change what a
// file's own triggers do, so where it has some they stay off, and a REPLACE into a logged table is refused.
import type { SqlEngine } from '#engine';
import { failure, type TableDef } from '#schema';
import { foldName } from '#schema/sql';
import { ConflictClauses } from '../search/conflict-clauses.ts';

/** Those of `tables` in which some SQL, or any trigger, may replace a row. */
export function replacedBy(engine: SqlEngine, sql: string, tables: readonly TableDef[]): TableDef[] {
  const replaced = new ConflictClauses(engine, true).replacedBy(sql);
  return tables.filter(({ storedName }) => replaced.has(foldName(storedName)));
}

export function refuseReplacing(engine: SqlEngine, sql: string, tables: readonly TableDef[]): void {
  const [{ name } = { name: undefined }] = replacedBy(engine, sql, tables);
  if (name === undefined) return;
  throw failure(
    sql === '' ? 'INVALID_SCHEMA' : 'INVALID_QUERY',
    `${sql === '' ? "A trigger's REPLACE" : 'REPLACE'} would delete rows of ${name} without logging it, in a database ` +
      'that has triggers of its own. Write INSERT OR ABORT with ON CONFLICT DO UPDATE instead.',
    { table: name },
  );
}
