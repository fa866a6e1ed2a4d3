// Brings folded indexes up to date with what another tool has done to the file.
import type { SqlEngine } from '#engine';
import { quote, UNFOLDED_WORD } from '#schema/sql';
import { storedColumnNames } from '../stored-schema.ts';
import { readSearchIndexes, type SearchIndex } from './indexes.ts';

const foldedIndexes = (sql: SqlEngine): SearchIndex[] =>
  readSearchIndexes(sql).filter(({ isFolded }) => isFolded);

/** Pieces of SQL for an index and its table. */
function partsOf(
  sql: SqlEngine,
  { table, name }: SearchIndex,
): Record<'index' | 'content' | 'columns' | 'words' | 'held' | 'isSameRow', string> {
  const [index, content] = [quote(name), quote(table)];
  const columns = storedColumnNames(sql, name).map(quote);
  return {
    index,
    content,
    columns: columns.join(', '),
    words: columns.map((column) => `cistern_words(${content}.${column})`).join(', '),
    held: columns.map((column) => `${index}.${column}`).join(', '),
    isSameRow: `${content}.rowid = ${index}.docid`,
  };
}

/** Folds the text that another SQLite has indexed. If there is none, that costs one look-up in each index. */
export function foldForeignText(sql: SqlEngine): void {
  for (const search of foldedIndexes(sql)) {
    const unfolded = `SELECT docid FROM ${quote(search.name)} WHERE ${quote(search.name)} MATCH '${UNFOLDED_WORD}'`;
    if (sql.query(`${unfolded} LIMIT 1`).length === 0) continue;
    const { index, content, columns, words, isSameRow } = partsOf(sql, search);
    sql.script(
      `UPDATE ${index} SET (${columns}) = (SELECT ${words} FROM ${content} WHERE ${isSameRow}) WHERE docid IN (${unfolded})`,
    );
  }
}

/** Compares each folded index with its table, which SQLite's integrity check cannot do, and mends the rows that differ. */
export function refreshFoldedIndexes(sql: SqlEngine): void {
  for (const search of foldedIndexes(sql)) {
    const { index, content, columns, words, held, isSameRow } = partsOf(sql, search);
    sql.script(`DELETE FROM ${index} WHERE NOT EXISTS (SELECT 1 FROM ${content} WHERE ${isSameRow} AND (${words}) IS (${held}));
      INSERT INTO ${index} (docid, ${columns}) SELECT rowid, ${words} FROM ${content}
        WHERE rowid NOT IN (SELECT docid FROM ${quote(`${search.name}_docsize`)})`);
  }
}
