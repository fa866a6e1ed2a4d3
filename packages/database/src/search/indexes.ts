import type { SqlEngine } from '#engine';
import { quote, searchName } from '#schema/sql';

/** A table's full-text index, by their stored names. */
export interface SearchIndex {
  readonly table: string;
  readonly name: string;
}

export function readSearchIndexes(sql: SqlEngine): SearchIndex[] {
  const rows = sql.query(
    `SELECT content.name, search.name FROM sqlite_schema AS search CROSS JOIN sqlite_schema AS content
     WHERE search.rootpage = 0 AND search.type = 'table' AND search.sql LIKE '%fts4%content%'
       AND content.type = 'table' AND search.name = content.name || ? COLLATE NOCASE`,
    [searchName('')],
  ) as [string, string][];
  return rows.map(([table, name]) => ({ table, name }));
}

/** The statements that put an index in step again, after a write has passed by its triggers. */
export function repairSql({ name }: SearchIndex): string[] {
  return [`INSERT INTO ${quote(name)} (${quote(name)}) VALUES ('rebuild')`];
}
