import type { SqlEngine } from '#engine';
import type { ValueType } from '#schema';
import { foldName } from '#schema/sql';
import { readTables, type StoredColumn, type StoredTable } from '../catalog/catalog.ts';
import { findNamed, includesName, sameName } from '../sql/names.ts';
import { ColumnRows } from '../types/fits.ts';
import { guessType } from '../types/guess-type.ts';
import type { PulledField, PulledTable } from './model.ts';
import { apiName, className, fieldName, Names, tableName } from './names.ts';

export function pullTables(sql: SqlEngine, leftOut: readonly string[]): PulledTable[] {
  const [tableNames, classNames, apiNames] = [new Names(), new Names(), new Names()];
  // By name, since a rebuild changes the order in which they were made. `_likes` comes after `likes`, which keeps its name.
  const sortKey = ({ name }: StoredTable): string => foldName(name).replace(/^(_+)(.*)/, '$2$1');
  return readTables(sql)
    .filter(({ name }) => !leftOut.includes(name))
    .sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))
    .map((stored) => {
      const name = tableNames.claim(tableName(stored.name));
      const names = new Names();
      const keyNames = keyColumns(sql, stored);

      // A name that needs no change goes to its own column, not to one that is changed into it.
      const ownNames = stored.columns.map((column) =>
        fieldName(column.name) === column.name ? names.claim(column.name) : undefined,
      );
      const fields = stored.columns.map((column, i): PulledField => ({
        name: ownNames[i] ?? names.claim(fieldName(column.name)),
        storedName: column.name,
        column,
        type: guessType(sql, stored, column) ?? typeOfMixture(sql, stored, column),
        nullable: !column.notNull && !includesName(keyNames, column.name),
      }));

      const key = keyNames.flatMap((keyName) =>
        fields.filter(({ storedName }) => sameName(storedName, keyName)),
      );
      if (key.length === 0) {
        const storedName = findNamed(stored.columns, 'rowid') ? 'oid' : 'rowid';
        key.push({
          name: names.claim(storedName),
          storedName,
          column: undefined,
          type: { kind: 'int64' },
          nullable: false,
        });
        fields.unshift(...key);
      }
      return {
        stored,
        name,
        className: classNames.claim(className(name)),
        apiName: apiNames.claim(apiName(name)),
        fields,
        key,
        foreignKeys: [],
        names,
      };
    });
}

/** The primary key, or unique columns that can stand in for one. With neither, the rowid must. */
function keyColumns(sql: SqlEngine, table: StoredTable): readonly string[] {
  if (table.primaryKey.length > 0) {
    const holdsNull = (name: string): boolean => {
      const rows = new ColumnRows(sql, table.name, name);
      return rows.find(`${rows.value} IS NULL`) !== undefined;
    };
    return table.primaryKey.some(holdsNull) ? [] : table.primaryKey;
  }
  const isSolid = (name: string): boolean => {
    const column = findNamed(table.columns, name);
    return column?.notNull === true && column.computed === undefined;
  };
  return (
    table.indexes.find((index) => index.unique && !index.partial && index.columns.every(isSolid))?.columns ??
    []
  );
}

/** Numbers can be spelled as text, and text as bytes. */
function typeOfMixture(sql: SqlEngine, table: StoredTable, column: StoredColumn): ValueType {
  const rows = new ColumnRows(sql, table.name, column.name);
  return { kind: rows.find(`typeof(${rows.value}) = 'blob'`) === undefined ? 'text' : 'blob' };
}
