import type { Param } from '../../../../engine/src/values/value-engine.ts';
import { failure } from '../../../../schema/src/errors.ts';
import type { ColumnDef, TableDef } from '../../../../schema/src/model/definitions.ts';
import type { RunContext } from '../plan.ts';
import type { Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { Source } from '../sql/source.ts';
import { refuse } from '../sql/text.ts';
import { nativeRules } from './column-rules.ts';

/** Where a column's value comes from when a row gives none, unless that is an SQL expression. */
function fallbackOf(builder: Builder, table: TableDef, column: ColumnDef): Param | undefined {
  if (column === table.rules.owner?.column) return builder.caller(column);
  const fallback = column.default;
  if (!fallback || fallback.from === 'sql') return undefined;
  if (fallback.from === 'literal') return { from: 'constant', literal: fallback.literal, target: column };
  return { from: fallback.from, target: column };
}

const missing = ({ table, name }: ColumnDef): string =>
  refuse({ code: 'MISSING_VALUE', message: `${table}.${name} needs a value.`, table, column: name });

export function defaultValue(builder: Builder, table: TableDef, column: ColumnDef): string {
  const fallback = fallbackOf(builder, table, column);
  if (fallback) return builder.bind(fallback);
  if (column.default?.from === 'sql') return `(${column.default.sql})`;
  return column.nullable ? 'NULL' : missing(column);
}

/** A value that the caller chose, which for the owner column is the caller unless it has a grant. */
export function unforged(builder: Builder, table: TableDef, column: ColumnDef, value: string): string {
  if (column !== table.rules.owner?.column) return value;
  return builder.planning.rights.ownerValue(table, 'insert', value, () =>
    builder.bind(builder.caller(column)),
  );
}

/** A column's value in the row being inserted. `cell` is -1 when the rows do not have the column. */
export function cellValue(builder: Builder, table: TableDef, column: ColumnDef, cell: number): string {
  if (cell < 0) return defaultValue(builder, table, column);
  const fallback = fallbackOf(builder, table, column);
  const required = !column.nullable && !column.default && !fallback;
  let value = builder.bind({
    from: 'cell',
    cell,
    target: column,
    rules: nativeRules(column),
    fallback,
    required,
  });
  const isGiven = (): string => builder.bind({ from: 'presence', cell });
  if (column.default?.from === 'sql') value = `iif(${isGiven()}, ${value}, (${column.default.sql}))`;
  // For a null key SQLite would make one up, or store the null. The kernel refuses one in the other cases.
  if (!required && fallback?.from !== 'counter' && table.primaryKey.includes(column))
    value = `ifnull(${value}, ${missing(column)})`;
  return unforged(builder, table, column, value);
}

const GREATEST: Readonly<Partial<Record<ColumnDef['kind'], number>>> = {
  int8: 0x7f,
  int16: 0x7fff,
  int32: 0x7fff_ffff,
  uint8: 0xff,
  uint16: 0xffff,
  uint32: 0xffff_ffff,
};

/** Runs an insert with the first key that it may generate. */
export type Counted = (context: RunContext, insert: (firstKey: bigint | undefined) => number) => number;

export function keyCounter(planning: Planning, table: TableDef): Counted {
  const source = Source.at(table, 0);
  const key = source.key.find(({ column }) => column?.default?.from === 'counter');
  if (!key) return (_, insert) => insert(undefined);

  // Left to choose, SQLite counts on past the end of a narrow type, and such a row could never be read.
  const greatest = GREATEST[key.type.kind];
  const overflow =
    greatest && new Builder(planning).build(`SELECT 1 FROM ${source.from} WHERE ${key.sql} > ${greatest}`);
  return (context, insert) => {
    const firstKey = context.firstKey(table);
    const count = insert(firstKey);
    if (firstKey !== undefined) context.keysTaken(table, planning.values.nextKey());
    else if (overflow && overflow.findsRow(context)) {
      const message = `${table.name}.${key.name} has used the greatest ${key.type.kind}. Give it a wider type.`;
      throw failure('INVALID_VALUE', message, { table: table.name, column: key.name });
    }
    return count;
  };
}
