import { isIntegerKind, type ColumnDef, type RelationDef, type TableDef } from '#schema';

/** A table's key, if it is one column that an `ID` can stand for. */
export function idOf({ primaryKey }: TableDef): ColumnDef | undefined {
  const [column] = primaryKey;
  if (!column || primaryKey.length > 1 || column.values) return undefined;
  return isIntegerKind(column.kind) || ['text', 'uuid', 'principal'].includes(column.kind)
    ? column
    : undefined;
}

/** Whether a column is such a key, or refers to one. */
export function isId(table: TableDef, column: ColumnDef): boolean {
  const refersToId = (key: TableDef['foreignKeys'][number]): boolean =>
    key.columns.length === 1 && key.columns[0] === column && key.targetColumns[0] === idOf(key.target);
  return column === idOf(table) || (!column.values && table.foreignKeys.some(refersToId));
}

/** The columns that hold a relation, in whichever table they lie. */
export const linkingColumns = ({ foreignKey, through, targetColumns }: RelationDef): readonly ColumnDef[] =>
  foreignKey?.columns ?? (through ? [...through.sourceColumns, ...through.targetColumns] : targetColumns);

export const isConnectable = (relation: RelationDef): boolean =>
  idOf(relation.target) !== undefined &&
  linkingColumns(relation).every(({ computed }) => computed === undefined);
