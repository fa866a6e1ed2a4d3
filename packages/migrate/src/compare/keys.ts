import {
  isIntegerKind,
  keepsColumns,
  type ColumnDef,
  type ForeignKeyDef,
  type OnDelete,
  type SchemaDef,
  type TableDef,
} from '#schema';
import { ROWID_NAMES, type StoredForeignKey, type StoredTable } from '../catalog/catalog.ts';
import { findNamed, includesName, sameName, sameNames } from '../sql/names.ts';
import { describeType, mayBeBlob } from '../types/declared-type.ts';

const ACTIONS: Record<OnDelete, string> = {
  noAction: 'NO ACTION',
  restrict: 'RESTRICT',
  cascade: 'CASCADE',
  setNull: 'SET NULL',
};

export const storedNames = (columns: readonly ColumnDef[]): string[] =>
  columns.map((column) => column.storedName);

export function classOf(schema: SchemaDef, storedName: string): TableDef | undefined {
  return [...schema.tables.values()].find((table) => sameName(table.storedName, storedName));
}

export function fieldOf(table: TableDef, storedName: string): ColumnDef | undefined {
  return table.columns.find((column) => sameName(column.storedName, storedName));
}

/** The class's key field, if it stands for SQLite's hidden rowid. That is the key of a hand-written table that declares none. */
export function bareRowid(
  { primaryKey: [key, second] }: TableDef,
  stored: StoredTable,
): ColumnDef | undefined {
  if (key === undefined || second !== undefined || stored.generated || stored.rowid === undefined)
    return undefined;
  const isRowid = includesName(ROWID_NAMES, key.storedName) && !findNamed(stored.columns, key.storedName);
  return isRowid && isIntegerKind(key.kind) ? key : undefined;
}

/** How the stored primary key differs from the class's, in words that follow the table's name. */
export function comparePrimaryKey(table: TableDef, stored: StoredTable): string | undefined {
  const names = storedNames(table.primaryKey);
  const [key] = table.primaryKey;
  if (table.searchColumns.length > 0 && stored.rowid === undefined) {
    return 'is WITHOUT ROWID, so it cannot have a search index';
  }
  if (key === undefined || bareRowid(table, stored)) return undefined;

  const isCounter = key.default?.from === 'counter';
  if (!sameNames(names, stored.primaryKey)) {
    const standsIn =
      stored.primaryKey.length === 0 &&
      !isCounter &&
      stored.indexes.some((index) => index.unique && !index.partial && sameNames(index.columns, names));
    const actual = stored.primaryKey.length === 0 ? 'none' : `(${stored.primaryKey.join(', ')})`;
    return standsIn
      ? undefined
      : `has the key (${names.join(', ')}) in the class, and ${actual} in the migrations`;
  }

  const isGenerated = findNamed(stored.columns, key.storedName)?.recorded !== undefined;
  if (isCounter && !(isGenerated ? stored.autoIncrement : stored.keyIsRowid)) {
    return `counts its key in the class, but ${key.storedName} is no INTEGER PRIMARY KEY AUTOINCREMENT`;
  }
  if (stored.keyIsRowid && !isCounter && (mayBeBlob(key) || !/int|boolean/.test(key.kind))) {
    return `has a ${key.kind} key in the class, but an INTEGER PRIMARY KEY holds only signed 64-bit integers`;
  }
  return undefined;
}

export function matchesForeignKey(key: ForeignKeyDef, stored: StoredForeignKey, table: StoredTable): boolean {
  const pairs = (from: readonly string[], to: readonly string[]): string[] =>
    from.map((name, i) => JSON.stringify([name, to[i]]));
  return (
    sameName(key.target.storedName, stored.target) &&
    sameNames(
      pairs(storedNames(key.columns), storedNames(key.targetColumns)),
      pairs(stored.columns, stored.targetColumns),
    ) &&
    sameAction(key, stored.onDelete, table.generated) &&
    (key.onUpdate === undefined || ACTIONS[key.onUpdate] === stored.onUpdate) &&
    (key.deferred === undefined || key.deferred === stored.deferred)
  );
}

/** SQLite's SET NULL would reach the columns that are to be kept, so a trigger does that work. */
const onDeleteSql = (key: ForeignKeyDef): string => ACTIONS[keepsColumns(key) ? 'noAction' : key.onDelete];

function sameAction(key: ForeignKeyDef, stored: string, exactly: boolean): boolean {
  const { onDelete, columns } = key;
  if (onDeleteSql(key) === stored) return true;
  // A delete leaves the rows of a deferred key to SQLite, which must then do nothing to them.
  if (keepsColumns(key) || (key.deferred === true && onDelete === 'noAction')) return false;
  // A class can say neither SET DEFAULT, nor SET NULL of a required column.
  if (stored === 'SET DEFAULT') return onDelete === 'setNull' || onDelete === 'noAction';
  if (stored === 'SET NULL')
    return onDelete === 'noAction' && columns.some(({ nullable }) => !nullable) && !exactly;
  return onDelete === 'restrict' && stored === 'NO ACTION' && !exactly;
}

/**
 * Stored foreign keys that the class could declare, and does not. A delete would cascade along them with no check of the
 * caller's rights. A key to a table with no class, or between unlike types, cannot be declared and is left alone.
 */
export function undeclaredForeignKeys(
  schema: SchemaDef,
  table: TableDef,
  stored: StoredTable,
): StoredForeignKey[] {
  return stored.foreignKeys.filter((key) => {
    if (table.foreignKeys.some((wanted) => matchesForeignKey(wanted, key, stored))) return false;
    if (stored.generated || key.columns.some((name) => fieldOf(table, name) === undefined)) return true;
    const target = classOf(schema, key.target);
    if (target === undefined) return false;
    return key.columns.every((name, i) => {
      const [from, to] = [fieldOf(table, name), fieldOf(target, key.targetColumns[i] ?? '')];
      return from === undefined || to === undefined || describeType(from) === describeType(to);
    });
  });
}

export function describeForeignKey(key: StoredForeignKey): string {
  const more =
    (key.onUpdate === 'NO ACTION' ? '' : ` ON UPDATE ${key.onUpdate}`) + (key.deferred ? ', deferred' : '');
  return `(${key.columns.join(', ')}) to ${key.target} (${key.targetColumns.join(', ')}) ON DELETE ${key.onDelete}${more}`;
}

export function asStored(key: ForeignKeyDef): StoredForeignKey {
  return {
    columns: storedNames(key.columns),
    target: key.target.storedName,
    targetColumns: storedNames(key.targetColumns),
    onDelete: onDeleteSql(key),
    onUpdate: ACTIONS[key.onUpdate ?? 'noAction'],
    deferred: key.deferred === true,
  };
}
