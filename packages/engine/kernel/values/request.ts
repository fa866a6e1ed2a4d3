// The values of the current request.
import { Limit } from '../../src/shared/limits';
import { ByteBuffer } from '../support/buffer';
import { fail, failOutOfMemory, Failure, setErrorRow } from '../support/errors';
import { Arena } from './arena';
import { failWithNumber } from './faults';
import { Kind } from './kinds';
import { limit } from './settings';
import { Value, VALUE_BYTES, valueAt } from './value';

/** Most requests fit here, and so need no allocation and touch no further page. */
const SPARE_BYTES = 4096;
const spare = memory.data(SPARE_BYTES, 8);
const slots = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
let cellsLeft = 0;
let rowsLeft = 0;

export const requestArena = changetype<Arena>(memory.data(offsetof<Arena>(), 4));

export function clearRequest(): void {
  requestArena.reset(spare, SPARE_BYTES);
  slots.clearInCommonArea(512);
  cellsLeft = limit(Limit.CellsPerCall);
  rowsLeft = limit(Limit.RowsPerCall);
}

export function slotCount(): i32 {
  return slots.length / VALUE_BYTES;
}

/** It moves when another is added. */
export function addSlot(): Value | null {
  const slot = changetype<Value | null>(slots.extend(VALUE_BYTES));
  if (slot) slot.setEmpty(Kind.Absent);
  else failOutOfMemory();
  return slot;
}

export function slotAt(index: i32): Value | null {
  if (<u32>index < <u32>slotCount()) return valueAt(slots.data, index);
  fail(Failure.Internal, 'The request has no such value.');
  return null;
}

export function rowsAt(index: i32): Value | null {
  const slot = slotAt(index);
  if (!slot || slot.kind == Kind.Rows) return slot;
  fail(Failure.Internal, 'The value is not a list of rows.');
  return null;
}

export function wrongWidth(row: i32): bool {
  fail(Failure.InvalidQuery, 'A row must have exactly one value for each column that is named.');
  setErrorRow(row);
  return false;
}

// These three make `out` a vector whose items the caller fills.

export function makeRows(out: Value, count: u32): bool {
  if (count > <u32>rowsLeft) {
    return failWithNumber(
      Failure.LimitExceeded,
      'A call may hold at most ',
      limit(Limit.RowsPerCall),
      ' rows. Send them in several calls.',
    );
  }
  rowsLeft -= count;
  return makeVector(out, Kind.Rows, count);
}

export function makeRow(out: Value, width: u32): bool {
  if (width > <u32>cellsLeft) {
    return failWithNumber(
      Failure.LimitExceeded,
      'The rows and lists of a call may hold at most ',
      limit(Limit.CellsPerCall),
      ' values. Send them in several calls.',
    );
  }
  cellsLeft -= width;
  return makeVector(out, Kind.List, width);
}

export function makeList(out: Value, count: u32): bool {
  if (count <= <u32>limit(Limit.ListLength)) return makeRow(out, count);
  return failWithNumber(
    Failure.LimitExceeded,
    'A list may hold at most ',
    limit(Limit.ListLength),
    ' values. Split it over several calls.',
  );
}

function makeVector(out: Value, kind: Kind, count: i32): bool {
  const items = requestArena.take(count * VALUE_BYTES);
  return items != 0 && out.setBytes(kind, items, count);
}
