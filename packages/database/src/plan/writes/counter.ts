import { failure, type ColumnDef, type Slot, type TableDef } from '#schema';
import type { RunContext } from '../contexts.ts';
import type { Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { Prepared } from '../sql/prepared.ts';
import { Source } from '../sql/source.ts';
import { provided } from '../sql/text.ts';

const GREATEST: Readonly<Partial<Record<ColumnDef['kind'], number>>> = {
  int8: 0x7f,
  int16: 0x7fff,
  int32: 0x7fff_ffff,
  uint8: 0xff,
  uint16: 0xffff,
  uint32: 0xffff_ffff,
};

export interface KeyCounter {
  /** Runs an insert, of `rows` or else of one row, with the first key that it may generate. */
  readonly counted: (
    context: RunContext,
    insert: (firstKey: bigint | undefined) => number,
    rows?: Slot,
  ) => number;
  /** Finds a row if SQLite has chosen a key that does not fit the column. */
  readonly overflow?: Prepared | undefined;
}

export function keyCounter(planning: Planning, table: TableDef): KeyCounter {
  const source = Source.at(table, 0);
  const key = source.key.find(({ column }) => column?.default?.from === 'counter');
  if (!key) return { counted: (_, insert) => insert(undefined) };

  // Left to choose, SQLite counts on past the end of a narrow type, and such a row could never be read.
  const greatest = GREATEST[key.type.kind];
  const overflow =
    greatest === undefined
      ? undefined
      : new Builder(planning).build(`SELECT 1 FROM ${source.from} WHERE ${key.sql} > ${greatest}`);
  const counted: KeyCounter['counted'] = (context, insert, rows) => {
    const firstKey = context.firstKey(table);
    let count: number;
    try {
      count = insert(firstKey);
    } catch (error) {
      // A commit replays the failed insert and expects the same error, so its keys must stay free of other rows.
      if (firstKey !== undefined)
        context.keysTaken(table, firstKey + BigInt(rows ? planning.values.rowCount(rows) : 1));
      throw error;
    }
    if (firstKey !== undefined) context.keysTaken(table, planning.values.nextKey());
    else if (overflow?.findsRow(context)) {
      const message = `${table.name}.${key.name} has used the greatest ${key.type.kind}. Give it a wider type.`;
      throw failure('INVALID_VALUE', message, { table: table.name, column: key.name });
    }
    return count;
  };
  return { counted, overflow };
}

/**
 * A generated key that the caller gave itself, when `isGiven`. The counter goes on from the greatest key, so one row could
 * use it up for everyone: without a grant, a key cannot jump ahead into the upper half of its range.
 */
export function chosenKey(
  { rights }: Planning,
  table: TableDef,
  right: 'insert' | 'update',
  column: ColumnDef,
  value: string,
  isGiven = (): string => '1',
): string {
  if (column.default?.from !== 'counter' || rights.isGranted(table, right)) return value;
  const stored = Source.at(table, 'keys');
  const half = Math.floor((GREATEST[column.kind] ?? Number.MAX_SAFE_INTEGER) / 2);
  const greatest = `(SELECT max(${stored.field(column.name).sql}) FROM ${stored.from})`;
  const message = `${table.name}.${column.name} is generated, and a value this great needs a grant. Leave it out.`;
  const refusal = { code: 'ACCESS_DENIED', message, table: table.name, column: column.name } as const;
  return provided(`NOT ${isGiven()} OR ${value} <= ${half} OR ${value} <= ${greatest}`, value, refusal);
}
