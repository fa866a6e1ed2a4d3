import type { SqlEngine } from '#engine';
import { ConflictClauses } from './conflict-clauses.ts';
import { repairSql } from './indexes.ts';

/** Runs a script, and then repairs each search index that it may have put out of step. */
export function runKeepingSearchIndexes(sql: SqlEngine, script: string): void {
  // The script may drop a trigger after it has fired.
  const suspects = new ConflictClauses(sql).damagedBy(script);
  sql.script(script);
  const clauses = new ConflictClauses(sql);
  const damaged = [...suspects, ...clauses.damagedBy(script)].map(({ name }) => name);
  const repairs = clauses.indexes
    .filter(({ name }) => damaged.includes(name))
    .flatMap((index) => repairSql(sql, index));
  if (repairs.length > 0) sql.script(repairs.join(';'));
}
