import {
  invalidQuery,
  invalidValue,
  isPlainObject,
  isUniqueKey,
  type ColumnDef,
  type ScalarLiteral,
  type TableDef,
} from '#schema';
import { filterLiteral, findField } from '#schema/filters';

type KeyValue = readonly [column: ColumnDef, value: ScalarLiteral];

export function keyValue(column: ColumnDef, value: unknown): KeyValue {
  if (value === null) invalidValue(column, 'cannot be null in a key');
  return [column, filterLiteral(column, value)];
}

/** Reads what finds one row: the value of its primary key, or an object with a unique set of its columns. */
export function keyValues(table: TableDef, key: unknown, of: 'get' | 'connect'): KeyValue[] {
  const { primaryKey } = table;
  if (isPlainObject(key)) {
    const columns = Object.keys(key).map((name) => findField(table, name));
    if (isUniqueKey(table, columns)) return columns.map((column) => keyValue(column, key[column.name]));
  } else if (primaryKey.length === 1) return [keyValue(primaryKey[0] as ColumnDef, key)];
  const names = primaryKey.map(({ name }) => name).join(', ');
  const advice = of === 'get' ? ' For others, use first.' : '';
  return invalidQuery(
    table.name,
    `${of} needs the primary key, { ${names} }, or a unique set of columns.${advice}`,
  );
}
