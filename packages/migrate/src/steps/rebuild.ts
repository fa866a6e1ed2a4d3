import type { ForeignKeyDef, TableDef } from '#schema';
import { tokenize } from '#schema/sql';
import { readObjects, readTable, type SchemaObject, type StoredTable } from '../catalog/catalog.ts';
import { extraColumns } from '../compare/differences.ts';
import { asStored, describeForeignKey, storedNames } from '../compare/keys.ts';
import { readSearchIndex } from '../compare/search.ts';
import { usesColumn } from '../sql/clauses.ts';
import { literalSql, nameList, quoteName, sameNames } from '../sql/names.ts';
import { copiedValues } from './copied-values.ts';
import type { Draft } from './draft.ts';
import { refuseIfColumnUsed } from './drops.ts';
import { RebuiltDefinition } from './rebuilt-definition.ts';
import { dropSearchIndex, refillSql } from './search.ts';

/**
 * Makes the table anew and copies its rows, by the procedure in SQLite's manual. Foreign keys are off while
 * migrations run, so dropping the old table deletes no child row, and the children then refer to the new table.
 */
export function rebuildTable(
  draft: Draft,
  table: TableDef,
  stored: StoredTable,
  newKeys: readonly ForeignKeyDef[],
): void {
  const { sql } = draft.engine;
  const search = readSearchIndex(sql, stored.name);
  if (search?.generated) dropSearchIndex(draft, search);
  warn(draft, table, stored, newKeys);

  const values = copiedValues(draft, table, stored);
  const attached = attachedObjects(draft, table, stored);
  const temporaryName = draft.freeName(`_new_${stored.name}`);
  const [name, temporary] = [quoteName(stored.name), quoteName(temporaryName)];
  draft.run(
    ['PRAGMA foreign_keys = OFF', new RebuiltDefinition(draft, table, stored, newKeys).createSql(temporary)],
    `${stored.name} is rebuilt, since ALTER TABLE cannot make this change.`,
  );

  const rebuilt = readTable(sql, temporaryName);
  const copy = new Map(values);
  if (stored.rowid !== undefined && rebuilt?.rowid !== undefined && !rebuilt.keyIsRowid) {
    copy.set(rebuilt.rowid, stored.rowid);
  }
  const counter = `INSERT INTO sqlite_sequence (name, seq) SELECT ${literalSql(temporaryName)}, seq FROM sqlite_sequence WHERE name = ${literalSql(stored.name)}`;
  const keyName = rebuilt?.primaryKey[0] ?? '';
  if (copy.size === 0) copy.set(keyName, 'NULL');
  draft.run([
    ...(stored.autoIncrement && rebuilt?.autoIncrement ? [counter] : []),
    // OR ABORT overrides any ON CONFLICT of the table's own, which would drop rows in silence.
    `INSERT OR ABORT INTO ${temporary} (${nameList([...copy.keys()])})\n  SELECT ${[...copy.values()].join(', ')} FROM ${name}`,
    `DROP TABLE ${name}`,
    // Otherwise SQLite refuses the rename, for the views and triggers that name the table just dropped.
    'PRAGMA legacy_alter_table = ON',
    `ALTER TABLE ${temporary} RENAME TO ${name}`,
    'PRAGMA legacy_alter_table = OFF',
    ...attached.map((object) => object.sql),
    ...(search?.generated === false ? refillSql(search, stored.name) : []),
  ]);
}

function warn(draft: Draft, table: TableDef, stored: StoredTable, newKeys: readonly ForeignKeyDef[]): void {
  for (const { name, computed } of extraColumns(table, stored)) {
    if (computed === undefined) {
      draft.losses.push(
        `The column ${stored.name}.${name} would be dropped. If it was renamed, declare renamedFrom.`,
      );
    }
    refuseIfColumnUsed(draft.engine.sql, stored, name);
  }
  for (const key of newKeys) {
    const described = describeForeignKey(asStored(key));
    draft.notes.push(
      `The upgrade is refused if a row of ${stored.name} breaks the foreign key ${described}.`,
    );
  }
  if (stored.primaryKey.length > 0 && !sameNames(stored.primaryKey, storedNames(table.primaryKey))) {
    draft.notes.push(`The upgrade is refused if two rows of ${stored.name} have the same new key.`);
  }
}

/** The indexes and triggers that go with the old table, and can be made again on the new one. */
function attachedObjects(draft: Draft, table: TableDef, stored: StoredTable): SchemaObject[] {
  const dropped = extraColumns(table, stored);
  return readObjects(draft.engine.sql, stored.name).filter((object) => {
    if (object.type === 'table') return false;
    const tokens = tokenize(object.sql);
    const body = tokens.slice(tokens.findIndex(({ kind }) => kind === 'group'));
    if (object.type === 'trigger' || !dropped.some(({ name }) => usesColumn(body, name))) return true;
    draft.notes.push(`The index ${object.name} is dropped with its column.`);
    return false;
  });
}
