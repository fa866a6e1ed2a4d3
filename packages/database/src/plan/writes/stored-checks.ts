import { typeCode } from '#engine';
import { LIMITS, type ColumnDef, type TableDef, type ValueKind } from '#schema';
import type { Rights } from '../access/rights.ts';
import { Source, type Field } from '../sql/source.ts';
import { balanced, stringLiteral, type Check } from '../sql/text.ts';

/** Kinds whose values can be long. */
const LONG_KINDS: readonly ValueKind[] = ['text', 'blob', 'json'];

/** The kernel checks each value that it binds. These are the others, which SQLite works out. */
const isWorkedOut = (column: ColumnDef): boolean =>
  column.computed !== undefined || column.default?.from === 'sql';

function readableCheck({ sql, column }: Field): Check {
  const { table, name, kind, nullable, values } = column as ColumnDef;
  const isListed = values ? ` AND ${sql} IN (${values.map(stringLiteral).join(', ')})` : '';
  const fits = `cistern_fits(${typeCode(column)}, ${sql})${isListed}`;
  const message = `${table}.${name} would be worked out to a value that is not ${values ? 'one of its values' : `a valid ${kind}`}, and the row could not be read.`;
  return [
    nullable ? `${sql} IS NULL OR ${fits}` : `${sql} IS NOT NULL AND ${fits}`,
    { code: 'INVALID_VALUE', message, table, column: name },
  ];
}

/** What a row must meet once it is written, so that it can be read again. One bad row would fail everybody's reads. */
export function storedChecks(rights: Rights, table: TableDef, right: 'insert' | 'update'): Check[] {
  const isChecked = (column: ColumnDef): boolean =>
    right === 'insert' ? isWorkedOut(column) : column.computed !== undefined;
  const hasWorkedOut = table.columns.some(isChecked);
  const mayGrow = (right === 'update' || hasWorkedOut) && !rights.isGranted(table, right);
  if (!hasWorkedOut && !mayGrow) return [];

  const { fields } = Source.unaliased(table);
  const checks = fields.filter(({ column }) => isChecked(column as ColumnDef)).map(readableCheck);
  const long = fields.filter(({ type }) => LONG_KINDS.includes(type.kind));
  // One call's values are limited as they are bound, but each of several calls can fill a column.
  if (mayGrow && long.length > 1) {
    const size = balanced(
      long.map(({ sql }) => `ifnull(octet_length(${sql}), 0)`),
      ' + ',
    );
    const message = `Without a grant, a row of ${table.name} may hold at most ${LIMITS.rowBytes} bytes, so that it fits a reply.`;
    checks.push([`${size} <= ${LIMITS.rowBytes}`, { code: 'LIMIT_EXCEEDED', message, table: table.name }]);
  }
  return checks;
}
