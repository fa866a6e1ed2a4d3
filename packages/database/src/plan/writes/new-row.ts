import type { Param } from '#engine';
import { writableColumns, type ColumnDef, type TableDef } from '#schema';
import { insertChecks, type GivenColumns } from '../access/write-checks.ts';
import type { Builder } from '../sql/builder.ts';
import { CALLER, checked, refuse } from '../sql/text.ts';
import { nativeRules } from './column-rules.ts';
import { chosenKey } from './counter.ts';

/** Where a column's value comes from when a row gives none, unless that is an SQL expression. */
function fallbackOf(builder: Builder, column: ColumnDef): Param | undefined {
  if (column.isOwner) return builder.caller(column);
  const fallback = column.default;
  if (!fallback || fallback.from === 'sql') return undefined;
  if (fallback.from === 'literal') return { from: 'constant', literal: fallback.literal, target: column };
  return { from: fallback.from, target: column };
}

const missing = ({ table, name }: ColumnDef): string =>
  refuse({ code: 'MISSING_VALUE', message: `${table}.${name} needs a value.`, table, column: name });

export function defaultValue(builder: Builder, column: ColumnDef): string {
  const fallback = fallbackOf(builder, column);
  if (fallback) return builder.bind(fallback);
  if (column.default?.from === 'sql') return `(${column.default.sql})`;
  return column.nullable ? 'NULL' : missing(column);
}

/** A value that the caller chose, which for the owner column is the caller unless it has a grant. */
export function unforged(builder: Builder, column: ColumnDef, value: string): string {
  if (!column.isOwner) return value;
  return builder.planning.rights.ownerValue(column, 'insert', value, CALLER);
}

/** Gives the condition that the current row has a cell. It is bound on first use, since a statement must use all that it binds. */
export function presenceOf(builder: Builder, cell: number): () => string {
  let parameter: string | undefined;
  return () => (parameter ??= builder.bind({ from: 'presence', cell }));
}

/** The cells of a new row, which fail unless the caller may insert it. `cells` has one for each writable column. */
export function judgedCells(
  { planning: { rights } }: Builder,
  table: TableDef,
  cells: readonly string[],
  given: () => GivenColumns,
): readonly string[] {
  if (rights.isGranted(table, 'insert')) return cells;
  const values = new Map(writableColumns(table).map((column, index) => [column, cells[index] as string]));
  const checks = insertChecks(rights, table, values, given());
  return cells.map((cell, index) => (index === 0 ? checked(checks, cell) : cell));
}

/** A column's value in the row being inserted. `cell` is -1 when the rows do not have the column. */
export function cellValue(builder: Builder, table: TableDef, column: ColumnDef, cell: number): string {
  if (cell < 0) return defaultValue(builder, column);
  const fallback = fallbackOf(builder, column);
  const required = !column.nullable && !column.default && !fallback;
  let value = builder.bind({
    from: 'cell',
    cell,
    target: column,
    rules: nativeRules(column),
    fallback,
    required,
  });
  const isGiven = presenceOf(builder, cell);
  if (column.default?.from === 'sql') value = `iif(${isGiven()}, ${value}, (${column.default.sql}))`;
  // For a null key SQLite would make one up, or store the null. The kernel refuses one in the other cases.
  if (!required && fallback?.from !== 'counter' && table.primaryKey.includes(column))
    value = `ifnull(${value}, ${missing(column)})`;
  const key = chosenKey(builder.planning, table, 'insert', column, value, isGiven);
  return unforged(builder, column, key);
}
