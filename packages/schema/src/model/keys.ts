import { foldName } from '../sql/names.ts';
import { namesIn } from '../sql/tokens.ts';
import type { ColumnDef, ForeignKeyDef, IndexDef, TableDef } from './definitions.ts';

/** Whether the columns, in any order, are the table's primary key or one of its unique indexes. */
export function isUniqueKey(table: TableDef, columns: readonly ColumnDef[]): boolean {
  const matches = (key: readonly ColumnDef[]): boolean =>
    key.length === columns.length && key.every((column) => columns.includes(column));
  return matches(table.primaryKey) || table.indexes.some((index) => index.unique && matches(index.columns));
}

/**
 * The unique indexes that an upsert's target could mean: one, unless it is a mistake. An index of all the rows comes
 * before a partial one, and one that ignores case before one that does not, as it finds the other's clashes too.
 */
export function targetedIndexes(table: TableDef, columns: readonly ColumnDef[]): IndexDef[] {
  const matches = (index: IndexDef): boolean =>
    index.unique &&
    index.columns.length === columns.length &&
    index.columns.every((column) => columns.includes(column));
  const key: IndexDef = { columns: table.primaryKey, unique: true };
  const whole = [key, ...table.indexes].filter(matches);
  const best = whole.find(({ ignoreCase }) => ignoreCase) ?? whole[0];
  return best ? [best] : table.partialIndexes.filter(matches);
}

/** The columns that an SQL expression over the table's stored names reads. */
export function columnsIn({ columns }: TableDef, sql: string): ColumnDef[] {
  const names = namesIn(sql);
  return columns.filter(({ storedName }) => names.includes(foldName(storedName)));
}

/** Whether the class declares that a change of the referenced key changes the referring rows. */
export const followsUpdates = ({ onUpdate }: ForeignKeyDef): boolean =>
  onUpdate === 'cascade' || onUpdate === 'setNull';

/** Whether the key is a set-null that leaves some of its columns as they are, which SQLite's own cannot do. */
export const keepsColumns = ({ onDelete, columns }: ForeignKeyDef): boolean =>
  onDelete === 'setNull' && columns.some(({ nullable }) => !nullable);
