import type { Engine, SqlEngine } from '#engine';
import { messageOf, type ColumnDef, type SchemaDef, type TableDef } from '#schema';
import { readTable, type StoredColumn, type StoredTable } from '../catalog/catalog.ts';
import type { EnumRecords } from '../catalog/enum-records.ts';
import { findNamed, quoteName } from '../sql/names.ts';
import { compareColumn, listChanges } from './columns.ts';
import { compareEnum } from './enums.ts';
import { declaredIndexes, describeOptions, hasIndex, staleIndexes } from './indexes.ts';
import {
  asStored,
  bareRowid,
  comparePrimaryKey,
  describeForeignKey,
  fieldOf,
  matchesForeignKey,
  undeclaredForeignKeys,
} from './keys.ts';
import { compareSearch, readSearchIndex } from './search.ts';
import { compareSetNulls } from './set-null.ts';

/** Every way in which a database, with what its migrations record of enums, is not what the classes need, as sentences. */
export function differences(engine: Engine, schema: SchemaDef, enums?: EnumRecords): string[] {
  const ofTables = [...schema.tables.values()].flatMap((table) => {
    const stored = readTable(engine.sql, table.storedName);
    if (stored === undefined) return [`The class ${table.className} has no table ${table.storedName}.`];
    const columns = table.columns.flatMap((field) => {
      const column = findNamed(stored.columns, field.storedName);
      if (column === undefined) return [];
      const changes = [
        ...listChanges(compareColumn(engine, field, stored, column)),
        ...compareEnum(engine.sql, enums, field, stored, column),
      ];
      return changes.map((change) => `${stored.name}.${field.storedName} ${change}.`);
    });
    return [
      ...missingColumns(table, stored).map(
        (field) =>
          `The field ${table.className}.${field.name} has no column ${stored.name}.${field.storedName}.`,
      ),
      ...extraColumns(table, stored).map(
        ({ name }) => `The column ${stored.name}.${name} has no field in ${table.className}.`,
      ),
      ...columns,
      ...tableDifferences(engine.sql, schema, table, stored).map((change) => `${stored.name} ${change}.`),
    ];
  });
  return [...ofTables, ...compareSetNulls(engine.sql, schema)];
}

export function missingColumns(table: TableDef, stored: StoredTable): ColumnDef[] {
  return table.columns.filter(
    (field) => !findNamed(stored.columns, field.storedName) && field !== bareRowid(table, stored),
  );
}

export function extraColumns(table: TableDef, stored: StoredTable): StoredColumn[] {
  return stored.columns.filter(({ name }) => fieldOf(table, name) === undefined);
}

function tableDifferences(sql: SqlEngine, schema: SchemaDef, table: TableDef, stored: StoredTable): string[] {
  const failure = writeFailure(sql, stored);
  return [
    comparePrimaryKey(table, stored),
    ...table.foreignKeys
      .filter((key) => !stored.foreignKeys.some((other) => matchesForeignKey(key, other, stored)))
      .map((key) => `lacks the foreign key ${describeForeignKey(asStored(key))}`),
    ...undeclaredForeignKeys(schema, table, stored).map(
      (key) => `has the foreign key ${describeForeignKey(key)}, which the class does not declare`,
    ),
    ...declaredIndexes(table)
      .filter((index) => !hasIndex(stored, index))
      .map(
        (index) =>
          `lacks ${index.unique ? 'a unique' : 'an'} index on (${index.columns.join(', ')})${describeOptions(index)}`,
      ),
    ...staleIndexes(table, stored)
      .filter(({ unique }) => unique)
      .map(
        (index) =>
          `is still unique on (${index.columns.join(', ')})${describeOptions(index)}, which the class no longer declares`,
      ),
    compareSearch(table, readSearchIndex(sql, stored.name)),
    failure && `cannot be written to: ${failure}`,
  ].filter((change) => change !== undefined);
}

/** SQLite accepts a trigger or a foreign key that names nothing, and complains only at the first write. */
export function writeFailure(sql: SqlEngine, table: StoredTable): string | undefined {
  const name = quoteName(table.name);
  const columns = table.columns
    .filter(({ computed }) => computed === undefined)
    .map((column) => quoteName(column.name));
  return failureOf(
    sql,
    `EXPLAIN INSERT INTO ${name} (${columns.join()}) VALUES (${columns.map(() => 'NULL').join()})`,
    `EXPLAIN UPDATE ${name} SET ${columns.map((column) => `${column} = NULL`).join()}`,
    `EXPLAIN DELETE FROM ${name}`,
  );
}

export function failureOf(sql: SqlEngine, ...statements: string[]): string | undefined {
  try {
    // As a script, since a cached EXPLAIN is not prepared again when the schema changes.
    sql.script(statements.join(';\n'));
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
