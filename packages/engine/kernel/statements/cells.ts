// What the row writers share: from a row's stored cells to values and nested rows.
import { OUTPUT } from '../../src/shared/failures';
import { blame, invalid } from '../values/faults';
import { fromStored } from '../values/from-stored';
import { Kind } from '../values/kinds';
import { unpack } from '../values/packed';
import { columnOf, MEM_BYTES, readSqliteValue } from '../values/sqlite-values';
import { Value, VALUE_BYTES } from '../values/value';
import { Layout, Output } from './layouts';

/** The value of the last `convertCell`. */
export const converted = changetype<Value>(memory.data(VALUE_BYTES, 8));

const packed = changetype<Value>(memory.data(VALUE_BYTES, 8));

export function loadRow(statement: usize, layout: Layout): bool {
  let column = columnOf(statement, 0);
  let cell = changetype<usize>(layout.cell(0));
  for (const end = cell + layout.count * VALUE_BYTES; cell < end; cell += VALUE_BYTES, column += MEM_BYTES)
    if (!inline.always(readSqliteValue(column, changetype<Value>(cell)))) return false;
  return true;
}

@inline
export function convertCell(layout: Layout, output: Output): bool {
  return (
    fromStored(layout.cell(output.index), output.type, converted) || blame(OUTPUT, output.index, layout.index)
  );
}

/** Fills a layout's cells from the result of cistern_row. */
export function loadNestedRow(row: Value, layout: Layout): bool {
  if (row.kind != Kind.Blob) return notRows();
  const end = row.pointer + row.length;
  let at = unpack(row.pointer, end, packed);
  if (at == 0 || packed.kind != Kind.Int64 || packed.integer != layout.index) return notRows();
  for (let i = 0; i < layout.count && at != 0; i++) at = unpack(at, end, layout.cell(i));
  return at == end || notRows();
}

/** Calls `write` with each row of the result of cistern_rows loaded, and returns how many there were, or -1. */
export function forEachNestedRow(
  rows: Value,
  layout: Layout,
  write: (layout: Layout, position: i32) => bool,
): i32 {
  if (rows.kind == Kind.Null) return 0;
  if (rows.kind != Kind.Blob) return <i32>notRows() - 1;
  let count = 0;
  for (let at = rows.pointer, end = at + rows.length; at < end; count++) {
    at = unpack(at, end, packed);
    if (!((at != 0 || notRows()) && loadNestedRow(packed, layout) && write(layout, count))) return -1;
  }
  return count;
}

function notRows(): bool {
  return invalid('A cell of the result does not hold the related rows that its layout describes.');
}
