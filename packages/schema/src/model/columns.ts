import type { ColumnDef, TableDef } from './definitions.ts';

/** The columns of a table's insert and update requests, in the order of their cells. */
export function writableColumns(table: TableDef): ColumnDef[] {
  return table.columns.filter((column) => column.computed === undefined);
}

export function isOptionalOnInsert(column: ColumnDef): boolean {
  return column.nullable || column.default !== undefined || column.isOwner;
}
