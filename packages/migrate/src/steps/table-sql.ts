import type { Engine } from '#engine';
import type { ColumnDef, ForeignKeyDef, TableDef } from '#schema';
import { asStored, storedNames } from '../compare/keys.ts';
import { nameList, quoteName } from '../sql/names.ts';
import { checkComputed, computedSql } from '../types/computed.ts';
import { declaredType } from '../types/declared-type.ts';
import { defaultSql } from '../types/defaults.ts';

const optional = (text: string | false | undefined): string[] => (text ? [text] : []);

/** The SQL clauses of a field's column, by kind. Each gives an empty list if the field needs none. */
export const clausesOf = {
  nullability: (field: ColumnDef): string[] => optional(!field.nullable && 'NOT NULL'),

  primaryKey: ({ primaryKey }: TableDef, field: ColumnDef): string[] =>
    primaryKey.length === 1 && primaryKey[0] === field
      ? [field.default?.from === 'counter' ? 'PRIMARY KEY AUTOINCREMENT' : 'PRIMARY KEY']
      : [],

  default: (engine: Engine, field: ColumnDef): string[] =>
    optional(defaultSql(engine, field)).map((value) => `DEFAULT ${value}`),

  computed: (table: TableDef, field: ColumnDef): string[] => {
    checkComputed(table, field);
    return optional(computedSql(field)).map((sql) => `GENERATED ALWAYS AS (${sql})`);
  },

  foreignKey: (keys: readonly ForeignKeyDef[], field: ColumnDef): string[] =>
    keys
      .filter(({ columns }) => columns.length === 1 && columns[0] === field)
      .map((key) => referencesSql(key)),
};

export function columnSql(engine: Engine, table: TableDef, field: ColumnDef, strict = false): string {
  return [
    quoteName(field.storedName),
    declaredType(table, field, strict),
    ...clausesOf.nullability(field),
    ...clausesOf.primaryKey(table, field),
    ...clausesOf.default(engine, field),
    ...clausesOf.computed(table, field),
    ...clausesOf.foreignKey(table.foreignKeys, field),
  ].join(' ');
}

export function compositeKeySql({ primaryKey }: TableDef): string[] {
  return optional(primaryKey.length > 1 && `PRIMARY KEY (${nameList(storedNames(primaryKey))})`);
}

export function compositeForeignKeysSql(keys: readonly ForeignKeyDef[]): string[] {
  return keys.filter(({ columns }) => columns.length > 1).map((key) => foreignKeySql(key));
}

/** A foreign key as a constraint of the table. */
export function foreignKeySql(key: ForeignKeyDef, kept: readonly string[] = []): string {
  return `FOREIGN KEY (${nameList(storedNames(key.columns))}) ${referencesSql(key, kept)}`;
}

export function createTableSql(
  quotedName: string,
  parts: readonly string[],
  options: readonly string[] = [],
): string {
  return `CREATE TABLE ${quotedName} (\n  ${parts.join(',\n  ')}\n) ${options.join(', ')}`.trimEnd();
}

export function newTableSql(engine: Engine, table: TableDef): string {
  return createTableSql(quoteName(table.storedName), [
    ...table.columns.map((field) => columnSql(engine, table, field)),
    ...compositeKeySql(table),
    ...compositeForeignKeysSql(table.foreignKeys),
  ]);
}

/** A foreign key as a clause of its column. `kept` are options of the key that it replaces. */
export function referencesSql(key: ForeignKeyDef, kept: readonly string[] = []): string {
  const { target, targetColumns, onDelete, onUpdate, deferred } = asStored(key);
  return [
    `REFERENCES ${quoteName(target)} (${nameList(targetColumns)})`,
    ...optional(onDelete !== 'NO ACTION' && `ON DELETE ${onDelete}`),
    ...optional(onUpdate !== 'NO ACTION' && `ON UPDATE ${onUpdate}`),
    ...kept,
    ...optional(deferred && 'DEFERRABLE INITIALLY DEFERRED'),
  ].join(' ');
}
