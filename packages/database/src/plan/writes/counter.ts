import { failure, hasCode, type ColumnDef, type Slot, type TableDef } from '#schema';
import { counterOf } from '../../transactions/key-counters.ts';
import { ALWAYS } from '../access/write-checks.ts';
import type { RunContext } from '../contexts.ts';
import type { GeneratedKeys } from '../plan.ts';
import type { Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { Source } from '../sql/source.ts';
import { provided, stringLiteral } from '../sql/text.ts';

const GREATEST: Readonly<Partial<Record<ColumnDef['kind'], number>>> = {
  int8: 0x7f,
  int16: 0x7fff,
  int32: 0x7fff_ffff,
  uint8: 0xff,
  uint16: 0xffff,
  uint32: 0xffff_ffff,
};

/** The share of a key's range, from its start, in which anyone may choose keys. */
const FREE_SHARE = 1 / 64;

/** How many keys a failed insert keeps from other writers until its transaction ends. */
const KEPT_BY_FAILURE = 16;

/** How many keys of a wide type the transactions of callers with no grant can keep from other writers. */
const MOST_HELD = 1024;

/** Runs a table's inserts with the generated keys that they may use. */
export interface KeyGenerator {
  /** Runs an insert, of `rows` or else of one row, with the first key that it may generate. */
  readonly counted: (
    context: RunContext,
    insert: (firstKey: bigint | undefined) => number,
    rows?: Slot,
  ) => number;
  readonly keys?: GeneratedKeys;
}

export function keyGenerator(planning: Planning, table: TableDef): KeyGenerator {
  const source = Source.at(table, 0);
  const key = source.key.find(({ column }) => column?.default?.from === 'counter');
  if (!key) return { counted: (_, insert) => insert(undefined) };
  planning.counted.push(table);

  // Left to choose, SQLite counts on past the end of a narrow type, and such a row could never be read.
  const greatest = GREATEST[key.type.kind];
  const overflow =
    greatest === undefined
      ? undefined
      : new Builder(planning).build(`SELECT 1 FROM ${source.from} WHERE ${key.sql} > ${greatest}`);
  const usedUp = (): Error => {
    const reset = `UPDATE sqlite_sequence SET seq = 0 WHERE name = ${stringLiteral(table.storedName)}`;
    const message = `${table.name}.${key.name} has used the greatest ${key.type.kind}. Give it a wider type. Or, if its greatest keys are free, an operator can run: ${reset}`;
    return failure('INVALID_VALUE', message, { table: table.name, column: key.name });
  };
  // A stranger's transaction may be rolled back, and must not have pushed everyone's keys far ahead by then.
  const mostHeld = planning.rights.isGranted(table, 'insert')
    ? undefined
    : Math.min(Math.ceil((greatest ?? Infinity) / 1024), MOST_HELD);

  const counted: KeyGenerator['counted'] = (context, insert, rows) => {
    const firstKey = context.firstKey(table);
    let count: number;
    try {
      count = insert(firstKey);
    } catch (error) {
      // A commit replays the failed insert and expects the same error. If another row has taken one of its keys, that is a conflict.
      const tried = Math.min(rows ? planning.values.rowCount(rows) : 1, KEPT_BY_FAILURE);
      if (firstKey !== undefined) context.keysTaken(table, firstKey + BigInt(tried), mostHeld);
      // A key that is too great fails as it is bound, or as it is given back.
      const blamesKey = hasCode(error, 'INVALID_VALUE') && error.column === key.name;
      const isPastEnd =
        blamesKey &&
        (firstKey === undefined
          ? overflow?.findsRow(context)
          : planning.values.nextKey() > (greatest ?? Infinity));
      throw isPastEnd ? usedUp() : error;
    }

    if (firstKey !== undefined) context.keysTaken(table, planning.values.nextKey(), mostHeld);
    else if (overflow?.findsRow(context)) throw usedUp();
    return count;
  };

  const counter: GeneratedKeys['counter'] = () => counterOf(planning.context.engine.transactions, table);
  return { counted, keys: { counter, mostHeld, overflow } };
}

/**
 * A generated key that the caller gave itself, when `isGiven`. The counter goes on from the greatest key, so one row could
 * use it up for everyone. Without a grant, a key must be low in its range, or no greater than the next.
 */
export function chosenKey(
  { rights }: Planning,
  table: TableDef,
  right: 'insert' | 'update',
  column: ColumnDef,
  value: string,
  isGiven = ALWAYS,
): string {
  if (column.default?.from !== 'counter' || rights.isGranted(table, right)) return value;
  const stored = Source.at(table, 'keys');
  const low = Math.floor((GREATEST[column.kind] ?? Number.MAX_SAFE_INTEGER) * FREE_SHARE);
  const greatest = `(SELECT max(${stored.field(column.name).sql}) FROM ${stored.from})`;
  const message = `${table.name}.${column.name} is generated, and a value this great needs a grant. Leave it out.`;
  const refusal = { code: 'ACCESS_DENIED', message, table: table.name, column: column.name } as const;
  return provided(`NOT ${isGiven()} OR ${value} <= ${low} OR ${value} - 1 <= ${greatest}`, value, refusal);
}
