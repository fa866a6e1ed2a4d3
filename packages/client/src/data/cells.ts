import { WIRE_KINDS } from '#protocol';
import type { CellType, Request, ValueCell } from '#query';
import { failure, KINDS, type Cell, type Outcome, type ValueKind } from '#schema';
import { KIND_OF_TAG, type TaggedCell, type TaggedOutcome } from './batch-endpoints.ts';

type Expected = CellType & Partial<Pick<ValueCell, 'table'>> & { readonly values?: readonly string[] };

export const MISMATCH_ADVICE = "Build the client from the canister's schema.";

export const isInteger = (kind: string): boolean => kind === 'nat' || /^u?int\d/.test(kind);

function mismatch({ table, name }: Expected, difference: string): never {
  const subject = table === undefined ? name : `${table}.${name}`;
  throw failure('SCHEMA_MISMATCH', `${subject} ${difference}. ${MISMATCH_ADVICE}`, { table, column: name });
}

/** Reads a cell whose kind is not the expected one. Only an integer that fits the expected kind is accepted. */
function convert(type: Expected & ValueCell, cell: TaggedCell): Cell {
  const [tag, value] = Object.entries(cell)[0] ?? [];
  if (tag === 'Null')
    return mismatch(type, "is null in the canister, which this client's schema does not allow");
  const kind: ValueKind | 'a relation' = KIND_OF_TAG.get(tag ?? '') ?? 'a relation';
  const difference = `is ${kind} in the canister, but ${type.kind} in this client's schema`;
  if (!isInteger(kind) || !isInteger(type.kind)) return mismatch(type, difference);
  return KINDS[type.kind].accept(value) ?? mismatch(type, `${difference}, and a value does not fit`);
}

function readerOf(type: Expected): (cell: TaggedCell) => Cell {
  if ('cells' in type) {
    const readRow = rowReader(type.cells);
    return (cell) => {
      if (type.many && cell.Rows) return (cell.Rows as TaggedCell[][]).map(readRow);
      if (!type.many && cell.Row) return readRow(cell.Row as TaggedCell[]);
      if (!type.many && cell.Null === null) return null;
      return mismatch(type, `does not lead to ${type.many ? 'many rows' : 'one row'} in the canister`);
    };
  }
  const { nullable, values } = type;
  const tag = WIRE_KINDS[type.kind][0];
  return (cell) => {
    const value = cell[tag] as Cell | undefined;
    if (value === undefined) return nullable && cell.Null === null ? null : convert(type, cell);
    if (values === undefined || values.includes(value as string)) return value;
    return mismatch(type, "has a value in the canister that this client's enum lacks");
  };
}

function rowReader(types: readonly CellType[]): (row: TaggedCell[]) => Cell[] {
  const readers = types.map(readerOf);
  return (row) => {
    if (row.length === readers.length) return readers.map((read, place) => read(row[place] as TaggedCell));
    throw failure(
      'MALFORMED_MESSAGE',
      `A row has ${row.length} cells, where ${readers.length} were asked for.`,
    );
  };
}

const untag = (cell: TaggedCell): Cell => Object.values(cell)[0] as Cell;

/** Unwraps each cell from its Candid tag, and checks that it has the kind that the request expects. */
export function checkOutcome({ cells }: Request, { count, columns, rows }: TaggedOutcome): Outcome {
  if (cells) return { count: Number(count), rows: rows.map(rowReader(cells)) };
  return {
    count: Number(count),
    rows: rows.map((row) => row.map(untag)),
    columns: columns.map(({ name }) => name),
  };
}
