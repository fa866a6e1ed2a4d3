import type { ColumnDef, TableDef } from './definitions.ts';

/** Whether the columns, in any order, are the table's primary key or one of its unique indexes. */
export function isUniqueKey(table: TableDef, columns: readonly ColumnDef[]): boolean {
  const matches = (key: readonly ColumnDef[]): boolean =>
    key.length === columns.length && key.every((column) => columns.includes(column));
  return matches(table.primaryKey) || table.indexes.some((index) => index.unique && matches(index.columns));
}
