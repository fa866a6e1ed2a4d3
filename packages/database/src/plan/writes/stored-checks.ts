import { typeCode } from '#engine';
import { jsonCodec, LIMITS, type ColumnDef, type TableDef, type ValueKind } from '#schema';
import type { Rights } from '../access/rights.ts';
import { Source, type Field } from '../sql/source.ts';
import { balanced, stringLiteral, type Check } from '../sql/text.ts';

/** Kinds whose values can be long. */
const LONG_KINDS: readonly ValueKind[] = ['text', 'blob', 'json'];

/** The kernel checks each value that it binds. These are the columns that SQLite works out instead. */
interface WorkedOut extends Readonly<Record<'insert' | 'update', readonly ColumnDef[]>> {
  /** One has a custom type, whose `decode` may refuse the value. Only JavaScript can tell. */
  readonly needsDecoding: boolean;
}

const knownTables = new WeakMap<TableDef, WorkedOut>();

export function workedOutIn(table: TableDef): WorkedOut {
  let known = knownTables.get(table);
  if (known) return known;
  const update = table.columns.filter(({ computed }) => computed !== undefined);
  const insert = update.concat(table.columns.filter((column) => column.default?.from === 'sql'));
  known = {
    insert,
    update,
    needsDecoding: insert.some(({ codec }) => codec !== undefined && codec !== jsonCodec),
  };
  knownTables.set(table, known);
  return known;
}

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
export function storedChecks(
  rights: Rights,
  table: TableDef,
  right: 'insert' | 'update',
  isSecret: boolean,
  appends = false,
): Check[] {
  const workedOut = workedOutIn(table)[right];
  const mayGrow = (right === 'update' || workedOut.length > 0) && !rights.isGranted(table, right);
  if (workedOut.length === 0 && !mayGrow) return [];

  const source = Source.unaliased(table);
  const checks = source.all(workedOut).map(readableCheck);
  const long = source.fields.filter(({ type }) => LONG_KINDS.includes(type.kind));
  // One call's values are limited as they are bound, but each of several calls can fill a column.
  if (mayGrow && (long.length > 1 || appends)) {
    // Sizes are rounded up where some are hidden, or a caller could measure those by finding how much it can add.
    const step = 2 ** Math.floor(Math.log2(LIMITS.rowBytes / 64 / long.length));
    const size = balanced(
      long
        .map(({ sql }) => `ifnull(octet_length(${sql}), 0)`)
        .map((bytes) => (isSecret ? `(${bytes} | ${step - 1})` : bytes)),
      ' + ',
    );
    const message = `Without a grant, a row of ${table.name} may hold at most ${LIMITS.rowBytes} bytes, so that it fits a reply.`;
    checks.push([`${size} <= ${LIMITS.rowBytes}`, { code: 'LIMIT_EXCEEDED', message, table: table.name }]);
  }
  return checks;
}
