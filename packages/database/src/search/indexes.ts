import type { SqlEngine } from '#engine';
import { FOLDED_INDEX_MARK, quote, searchName } from '#schema/sql';

/** A table's full-text index, by their stored names. */
export interface SearchIndex {
  readonly table: string;
  readonly name: string;
  /** It holds a copy of the text, as `cistern_words` folds it. Any other reads its table, with a tokenizer of SQLite's. */
  readonly isFolded: boolean;
}

export function readSearchIndexes(sql: SqlEngine): SearchIndex[] {
  const rows = sql.query(
    `SELECT content.name, search.name, instr(search.sql, ?2) FROM sqlite_schema AS search CROSS JOIN sqlite_schema AS content
     WHERE search.rootpage = 0 AND search.type = 'table' AND (instr(search.sql, ?2) OR search.sql LIKE '%fts4%content%')
       AND content.type = 'table' AND search.name = content.name || ?1 COLLATE NOCASE`,
    [searchName(''), FOLDED_INDEX_MARK],
  ) as [string, string, number][];
  return rows.map(([table, name, markAt]) => ({ table, name, isFolded: markAt > 0 }));
}

/** The statements that put an index in step again, after a REPLACE or an UPDATE OR IGNORE has passed by its triggers. */
export function repairSql(sql: SqlEngine, { table, name, isFolded }: SearchIndex): string[] {
  const [index, indexed, content] = [quote(name), quote(`${name}_docsize`), quote(table)];
  if (!isFolded) return [`INSERT INTO ${index} (${index}) VALUES ('rebuild')`];
  // Its triggers miss only a row that is replaced by one with another rowid, which takes a unique index.
  if (sql.query('SELECT 1 FROM pragma_index_list(?) WHERE "unique"', [table]).length === 0) return [];
  const hasStrays = `(SELECT count(*) FROM ${indexed}) > (SELECT count(*) FROM ${content})`;
  const strays = `SELECT docid FROM ${indexed} WHERE ${hasStrays} AND docid NOT IN (SELECT rowid FROM ${content})`;
  return [`DELETE FROM ${index} WHERE docid IN (${strays})`];
}
