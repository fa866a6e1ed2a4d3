// Reads and changes a request's values, for rules that are written in JavaScript.
import { PARAM } from '../../src/shared/failures';
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY } from '../json/syntax';
import { fail, Failure, setErrorRow } from '../support/errors';
import { blame } from '../values/faults';
import { fromStored } from '../values/from-stored';
import { Kind, Storage, typeOf, UNTYPED } from '../values/kinds';
import { requestArena, rowsAt, slotAt, wrongWidth } from '../values/request';
import { ROOM_BYTES, toStored } from '../values/to-stored';
import { Value, VALUE_BYTES } from '../values/value';
import { nextLiteral } from './literals';
import { readResults } from './results';
import { nextInteger } from './payload';

const stored = changetype<Value>(memory.data(VALUE_BYTES, 8));
const converted = changetype<Value>(memory.data(VALUE_BYTES, 8));
const room = memory.data(ROOM_BYTES);

export function readSlot(index: i32, type: i32): bool {
  const slot = slotAt(index);
  if (!slot) return false;
  // Of each kind's stored forms, these lose nothing.
  if (type == UNTYPED) type = typeOf(slot.kind, slot.kind == Kind.Decimal ? Storage.Blob : Storage.Default);
  readResults.clear();
  return addConverted(slot, type) && readResults.offer();
}

/** A missing cell is an empty object. */
export function readColumn(index: i32, cell: i32, type: i32): bool {
  const rows = rowsAt(index);
  if (!rows) return false;
  const json = readResults.json;
  readResults.clear();
  json.push<u8>(OPEN_ARRAY);
  for (let i = 0; i < rows.length; i++) {
    if (i > 0) json.push<u8>(COMMA);
    if (!hasCell(rows, i, cell)) return false;
    const value = rows.item(i).item(cell);
    if (value.kind == Kind.Absent) json.appendAscii('{}');
    else if (!addConverted(value, type)) {
      setErrorRow(i);
      return false;
    }
  }
  json.push<u8>(CLOSE_ARRAY);
  return readResults.offer();
}

export function writeSlot(index: i32): bool {
  const slot = slotAt(index);
  return slot != null && nextLiteral(slot, requestArena);
}

export function writeColumn(index: i32, cell: i32): bool {
  const rows = rowsAt(index);
  if (!rows) return false;
  if (nextInteger() != rows.length) return fail(Failure.Internal, 'A column needs one value for each row.');
  for (let i = 0; i < rows.length; i++) {
    if (!hasCell(rows, i, cell) || !nextLiteral(rows.item(i).item(cell), requestArena)) return false;
  }
  return true;
}

function hasCell(rows: Value, row: i32, cell: i32): bool {
  return <u32>cell < <u32>rows.item(row).length || wrongWidth(row);
}

function addConverted(value: Value, type: i32): bool {
  if (!toStored(value, type, stored, room) || !fromStored(stored, type, converted)) return blame(PARAM, 0);
  readResults.add(converted, true);
  return true;
}
