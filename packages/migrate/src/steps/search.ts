import { failure, type TableDef } from '#schema';
import { FOLDED_INDEX_MARK, searchName, UNFOLDED_WORD } from '#schema/sql';
import { readObjects, readTable } from '../catalog/catalog.ts';
import { GENERATED_PREFIX } from '../compare/indexes.ts';
import { storedNames } from '../compare/keys.ts';
import { compareSearch, readSearchIndex, type SearchIndex } from '../compare/search.ts';
import { findNamed, includesName, nameList, quoteName, sameName } from '../sql/names.ts';
import type { Draft } from './draft.ts';

/** An index holds nothing that its table does not. A hand-written one's options and triggers are a loss, though. */
export function dropSearchIndex(draft: Draft, index: SearchIndex): void {
  if (!index.generated)
    draft.losses.push(`The hand-written search index ${index.name} would be dropped, with its triggers.`);
  draft.run([
    ...index.triggers.map(({ name }) => `DROP TRIGGER ${quoteName(name)}`),
    `DROP TABLE ${quoteName(index.name)}`,
  ]);
}

/** Drops an index that the class no longer fits, or that does not fold its words, to be made anew. */
export function dropStaleSearchIndex(draft: Draft, table: TableDef, storedName: string): void {
  const index = readSearchIndex(draft.engine.sql, storedName);
  if (index === undefined) return;
  if (table.searchColumns.length === 0 ? index.generated : compareSearch(table, index)) {
    dropSearchIndex(draft, index);
  } else if (index.generated && !index.isFolded) {
    draft.notes.push(
      `${index.name} is made anew, to ignore all accents and to find Chinese and Japanese. That reads every row of ` +
        `${storedName}. The present index works too: to keep it, delete those steps.`,
    );
    dropSearchIndex(draft, index);
  }
}

/** The kernel takes this use of printf for `cistern_words`, which other tools' SQLite lacks. See its printf.ts. */
function fillSql(index: string, table: string, columns: readonly string[]): string {
  const words = columns.map((name) => `printf('%s ${UNFOLDED_WORD}', ${quoteName(name)})`).join(', ');
  return `INSERT INTO ${quoteName(index)} (docid, ${nameList(columns)})\n  SELECT rowid, ${words} FROM ${quoteName(table)}`;
}

export function refillSql({ name, columns, isFolded }: SearchIndex, table: string): string[] {
  const index = quoteName(name);
  return isFolded
    ? [`DELETE FROM ${index}`, fillSql(name, table, columns)]
    : [`INSERT INTO ${index} (${index}) VALUES ('rebuild')`];
}

/**
 * The index holds its own folded copy of the text, under a tokenizer that every SQLite has. A tokenizer of the
 * kernel's would save the copy, but no other SQLite could then check the file.
 */
export function createSearchIndex(draft: Draft, table: TableDef): void {
  const { sql } = draft.engine;
  const stored = readTable(sql, table.storedName);
  if (table.searchColumns.length === 0 || stored === undefined || readSearchIndex(sql, stored.name)) return;
  const indexName = searchName(table.storedName);
  if (findNamed(readObjects(sql), indexName)) {
    throw failure(
      'SCHEMA_MISMATCH',
      `The search index of ${table.className} needs the name ${indexName}, which is taken. ` +
        'Rename or drop what has it, in a migration of your own.',
    );
  }
  // The triggers find a row by that name.
  if (stored.rowid !== 'rowid' && !(stored.keyIsRowid && includesName(stored.primaryKey, 'rowid'))) {
    throw failure(
      'SCHEMA_MISMATCH',
      `${table.className} cannot be searchable while it has a column named rowid.`,
    );
  }

  const [index, content] = [quoteName(indexName), quoteName(stored.name)];
  const names = storedNames(table.searchColumns);
  const fill = fillSql(indexName, stored.name, names) + (sameName(stored.name, 'new') ? ' AS content' : '');
  const remove = `DELETE FROM ${index} WHERE docid = old.rowid`;
  // REPLACE deletes a row without firing a trigger. The text is read from the table, as another trigger may have changed it.
  const add = [`DELETE FROM ${index} WHERE docid = new.rowid`, `${fill} WHERE rowid = new.rowid`];
  // A computed column changes with others, and the rowid with the key that names it.
  const watched = table.searchColumns.some(({ computed }) => computed !== undefined)
    ? ''
    : ` OF ${nameList([...(stored.keyIsRowid ? stored.primaryKey : ['rowid']), ...names])}`;
  const trigger = (suffix: string, event: string, actions: readonly string[]): string => {
    const name = quoteName(draft.freeName(`${GENERATED_PREFIX}${indexName}_${suffix}`));
    const body = actions.map((action) => `  ${action.replace('\n  SELECT', '\n    SELECT')};\n`).join('');
    return `CREATE TRIGGER ${name} AFTER ${event} ON ${content} BEGIN\n${body}END`;
  };

  draft.run(
    [
      `CREATE VIRTUAL TABLE ${index} USING fts4 ${FOLDED_INDEX_MARK} (${nameList(names)}, tokenize=simple)`,
      trigger('insert', 'INSERT', add),
      trigger('update', `UPDATE${watched}`, [remove, ...add]),
      trigger('delete', 'DELETE', [remove]),
      fill,
    ],
    `The full-text index of ${stored.name}, and the triggers that keep it in step. In Cistern, their printf folds the text.`,
  );
}
