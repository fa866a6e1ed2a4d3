// Rows that one statement of a request gives, kept as the request's own values for later statements to bind.
import { ByteBuffer } from '../support/buffer';
import { fail, FAILED, failOutOfMemory, Failure } from '../support/errors';
import { Kind } from '../values/kinds';
import { addSlot, requestArena, rowsAt, slotAt, slotCount, wrongWidth } from '../values/request';
import { Value, VALUE_BYTES, valueAt } from '../values/value';
import { convertCell, converted } from './cells';
import { Layout } from './layouts';

const rows = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

/** How many callers want the rows of the last run that has a layout, whatever its format. */
let keepers = 0;

export function startKeeping(): bool {
  rows.clear();
  keepers++;
  return true;
}

/** Call it as a run with a layout starts. Returns whether its rows are to be kept. */
export function startKeptRun(): bool {
  if (keepers > 0) rows.clear();
  return keepers > 0;
}

/** Keeps the row that is loaded in the layout. Related rows are kept as null. */
export function keepRow(layout: Layout): bool {
  const cells = requestArena.take(layout.count * VALUE_BYTES);
  const row = changetype<Value | null>(rows.extend(VALUE_BYTES));
  if (cells == 0 || !row) return failOutOfMemory();
  row.setBytes(Kind.List, cells, layout.count);
  for (let index = 0; index < layout.count; index++) {
    const cell = valueAt(cells, index);
    cell.setEmpty(Kind.Null);
    if (layout.output(index).nested) continue;
    if (!convertCell(layout, layout.output(index))) return false;
    cell.copy(converted);
    if (cell.length <= 0) continue;
    cell.setBytes(cell.kind, requestArena.copyOf(cell.pointer, cell.length), cell.length);
    if (cell.pointer == 0) return false;
  }
  return true;
}

/** Puts the kept rows in a new slot, and returns its number. */
export function stopKeeping(): i32 {
  keepers--;
  const count = rows.length / VALUE_BYTES;
  const items = requestArena.copyOf(rows.data, rows.length);
  rows.release();
  if (items == 0) return FAILED;
  const slot = addSlot();
  if (!slot) return FAILED;
  slot.setBytes(Kind.Rows, items, count);
  return slotCount() - 1;
}

/** Gives a slot the value of one cell of the first kept row. Returns 0 if that is null, and otherwise 1. */
export function copyToSlot(keptSlot: i32, keptCell: i32, index: i32): i32 {
  const value = keptValue(keptSlot, 0, keptCell);
  const slot = slotAt(index);
  if (!value || !slot) return FAILED;
  slot.copy(value);
  return i32(value.kind != Kind.Null);
}

/** Fills one cell of some rows. For each row, a list has the position of the kept row to take it from, or null. */
export function copyToRows(keptSlot: i32, keptCell: i32, rowsSlot: i32, cell: i32, positionsSlot: i32): bool {
  const filled = rowsAt(rowsSlot);
  const positions = slotAt(positionsSlot);
  if (!filled || !positions) return false;
  if (positions.kind != Kind.List || positions.length != filled.length) return badPosition();
  for (let row = 0; row < filled.length; row++) {
    const position = positions.item(row);
    if (position.kind == Kind.Null) continue;
    if (position.kind != Kind.Uint32) return badPosition();
    if (<u32>cell >= <u32>filled.item(row).length) return wrongWidth(row);
    const value = keptValue(keptSlot, <u32>position.integer, keptCell);
    if (!value) return false;
    filled.item(row).item(cell).copy(value);
  }
  return true;
}

function keptValue(slot: i32, position: u32, cell: u32): Value | null {
  const kept = rowsAt(slot);
  if (!kept) return null;
  if (position < <u32>kept.length && cell < <u32>kept.item(position).length)
    return kept.item(position).item(cell);
  badPosition();
  return null;
}

function badPosition(): bool {
  return fail(
    Failure.InvalidQuery,
    'Each row needs one position: null, or a Uint32 that counts the earlier rows from 0.',
  );
}
