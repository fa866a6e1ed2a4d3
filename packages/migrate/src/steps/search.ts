import { failure, type TableDef } from '#schema';
import { searchName } from '#schema/sql';
import { readObjects, readTable } from '../catalog/catalog.ts';
import { GENERATED_PREFIX } from '../compare/indexes.ts';
import { storedNames } from '../compare/keys.ts';
import { readSearchIndex, type SearchIndex } from '../compare/search.ts';
import { findNamed, includesName, nameList, quoteName } from '../sql/names.ts';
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

export function refillSql(index: string): string {
  return `INSERT INTO ${quoteName(index)} (${quoteName(index)}) VALUES ('rebuild')`;
}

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
  // FTS4 reads its content by that name.
  if (stored.rowid !== 'rowid' && !(stored.keyIsRowid && includesName(stored.primaryKey, 'rowid'))) {
    throw failure(
      'SCHEMA_MISMATCH',
      `${table.className} cannot be searchable while it has a column named rowid.`,
    );
  }

  const [index, content] = [quoteName(indexName), quoteName(stored.name)];
  const names = storedNames(table.searchColumns);
  const columns = nameList(names);
  const remove = `DELETE FROM ${index} WHERE docid = old.rowid`;
  const add = `INSERT INTO ${index} (docid, ${columns}) VALUES (new.rowid, ${names.map((name) => `new.${quoteName(name)}`).join(', ')})`;
  // A computed column changes with others, and the rowid with the key that names it.
  const watched = table.searchColumns.some(({ computed }) => computed !== undefined)
    ? ''
    : ` OF ${nameList([...(stored.keyIsRowid ? stored.primaryKey : ['rowid']), ...names])}`;
  const trigger = (suffix: string, event: string, action: string): string =>
    `CREATE TRIGGER ${quoteName(draft.freeName(`${GENERATED_PREFIX}${indexName}_${suffix}`))} ${event} ON ${content} BEGIN\n  ${action};\nEND`;

  draft.run(
    [
      `CREATE VIRTUAL TABLE ${index} USING fts4 (${columns}, content=${content}, tokenize=unicode61)`,
      trigger('insert', 'AFTER INSERT', add),
      trigger('before_update', `BEFORE UPDATE${watched}`, remove),
      trigger('after_update', `AFTER UPDATE${watched}`, add),
      trigger('delete', 'BEFORE DELETE', remove),
      refillSql(indexName),
    ],
    `The full-text index of ${stored.name}, and the triggers that keep it in step.`,
  );
}
