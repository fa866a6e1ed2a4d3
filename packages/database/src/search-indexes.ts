// Triggers keep a full-text index in step with its table. REPLACE deletes rows without firing any, and UPDATE OR IGNORE
// fires the one that takes a row out of the index, but not the one that puts it back.

import type { SqlEngine } from '#engine';
import { quote } from '#schema/sql';

const SUFFIX = '_search';
const PASSES_TRIGGERS = /\b(?:REPLACE\s+INTO|(?:UPDATE\s+OR|ON\s+CONFLICT)\s+(?:REPLACE|IGNORE))\b/i;

/** The stored tables that have a full-text index, which this SQL would put out of step if it wrote them. */
export function searchedTablesAtRisk(sql: SqlEngine, text: string): string[] {
  const tables = sql.query(
    `SELECT content.name, content.sql FROM sqlite_schema AS search JOIN sqlite_schema AS content
     ON search.name = content.name || '${SUFFIX}' COLLATE NOCASE
     WHERE search.rootpage = 0 AND search.sql LIKE '%fts4%content%' AND search.type = 'table' AND content.type = 'table'`,
  ) as [name: string, definition: string][];
  const isRisky = tables.length > 0 && PASSES_TRIGGERS.test(text);
  return tables.filter(([, definition]) => isRisky || PASSES_TRIGGERS.test(definition)).map(([name]) => name);
}

/** Follows a script, and fills anew each index that it may have put out of step. */
export function repairSearchIndexes(sql: SqlEngine, script: string): void {
  for (const table of searchedTablesAtRisk(sql, script)) {
    if (!script.toLowerCase().includes(table.toLowerCase())) continue;
    const index = quote(table + SUFFIX);
    sql.script(`INSERT INTO ${index} (${index}) VALUES ('rebuild')`);
  }
}
