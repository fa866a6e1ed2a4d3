// Adding 1 to the unique positions 1 and 2 ends well, but SQLite checks each row as it goes, and finds 2 taken.
import { hasCode, type ColumnDef, type TableDef } from '#schema';
import type { RunContext } from '../contexts.ts';
import type { Builder } from '../sql/builder.ts';
import type { RunInput } from '../sql/prepared.ts';
import { listOf } from '../sql/source.ts';
import { packedKeyField, textInput } from './packed-keys.ts';
import { rowsOf, type Selection } from './selection.ts';

const isUnique = (table: TableDef, column: ColumnDef): boolean =>
  table.primaryKey.includes(column) ||
  [...table.indexes, ...table.partialIndexes].some(
    ({ unique, columns }) => unique && columns.includes(column),
  );

/** Whether an update that adds to these columns may have failed only for the order of its rows. */
export function mayBePassingClash(
  error: unknown,
  table: TableDef,
  sums: ReadonlyMap<ColumnDef, unknown>,
): boolean {
  const isClash = hasCode(error, 'UNIQUE_CONFLICT') || hasCode(error, 'PRIMARY_KEY_CONFLICT');
  return isClash && [...sums.keys()].some((column) => isUnique(table, column));
}

/** The keys of the selected rows, each before any that would move into its place. `moved` gives the new values. */
export function shiftOrder(
  selection: Selection,
  moved: (builder: Builder) => ReadonlyMap<ColumnDef, string>,
): (context: RunContext) => RunInput[] {
  const { source } = selection;
  const builder = selection.builder.fork();
  const values = [...moved(builder)].sort(
    ([a], [b]) => Number(isUnique(source.table, b)) - Number(isUnique(source.table, a)),
  );
  // Every row moves the same way. Those that go down start from the lowest, and those that go up from the highest.
  const terms = values.map(([column, value]) => {
    const { sql } = source.field(column.name);
    return `iif(${value} < ${sql}, ${sql}, NULL), ${sql} DESC`;
  });
  const key = packedKeyField(source.key);
  const keys = builder.build(
    `SELECT ${key.sql} ${rowsOf(selection)} ORDER BY ${terms.join(', ')}, ${listOf(source.key)}`,
    [key],
  );
  return (context) => keys.rows(context).map(([packed]) => ({ inputs: [textInput(packed as string)] }));
}
