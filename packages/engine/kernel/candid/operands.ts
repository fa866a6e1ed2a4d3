// Reads the user's values. They stay where they lie in the message.
import { Role } from '../../src/shared/roles';
import { civil, NO_INSTANT, toInstant } from '../values/calendar';
import { Kind, LAST_COLUMN_KIND } from '../values/kinds';
import { makeList, makeRow, makeRows } from '../values/request';
import { Value, VALUE_BYTES, valueAt } from '../values/value';
import { Code, NULL } from './codes';
import { ABSENT, expectedCase, openOpt, readRecord } from './coercion';
import { Expected, Field } from './expected-types';
import { BAD, readCount } from './input';
import { failAt, Step, wrongType } from './mismatch';
import { readBytes, readPrimitive } from './primitives';
import { readCase } from './skip';
import { codeOf, NO_TYPE, WireType, wireType } from './wire-types';

const dateParts = memory.data(8 * VALUE_BYTES, 8);
let cellReaderIndex: u32 = 0;

/** Operands' types are not recursive, so this needs no limit on depth. */
export function readOperand(wire: i32, expected: Expected, out: Value): bool {
  if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
  if (expected.code == Code.Opt) {
    wire = openOpt(wire);
    if (wire <= ABSENT) return wire != NO_TYPE && out.setEmpty(Kind.Absent);
    expected = expected.item;
  }
  const code = codeOf(wire);
  const role = expected.role;
  if (code != expected.code) {
    const isServiceAsPrincipal = code == Code.Service && expected.code == Code.Principal;
    return isServiceAsPrincipal ? readPrimitive(code, role, out) : wrongType(code, expected.code);
  }
  if (wire < 0) return readPrimitive(code, role == Role.Transaction ? Kind.Nat : role, out);
  const type = wireType(wire);
  if (role == Role.Tagged) return readTagged(type, expected, out);
  if (role == Kind.Date || role == Kind.DateTime) return readDate(type, expected, out);
  if (role == Kind.Blob || role == Kind.Uuid) return readBlob(type, role, out);
  if (code == Code.Vec) return readVector(type, expected, out);
  if (role != Kind.Rows) return readRow(type, expected, out);
  return makeRows(out, 1) && readRow(type, expected, out.item(0));
}

function readTagged(type: WireType, expected: Expected, out: Value): bool {
  const chosen = readCase(type);
  if (!chosen) return false;
  const field = expectedCase(chosen, expected);
  if (!field) return false;
  if (!readOperand(chosen.type, field.type, out)) return failAt(Step.Case, 0, field);
  // Two cases of the variant carry no value: `Null`, and `Default`, which stands for a cell that was left out.
  return out.kind != Kind.Null || field.hash == NULL || out.setEmpty(Kind.Absent);
}

function readBlob(type: WireType, kind: Kind, out: Value): bool {
  if (!readBytes(kind, out)) return false;
  return type.item == Code.Nat8 || out.length == 0 || wrongType(codeOf(type.item), Code.Nat8);
}

function readVector(type: WireType, expected: Expected, out: Value): bool {
  const count = readCount();
  if (count == BAD) return false;
  const role = expected.role;
  const isMade =
    role == Kind.Rows
      ? makeRows(out, <u32>count)
      : role == Kind.List
        ? makeList(out, <u32>count)
        : makeRow(out, <u32>count);
  if (!isMade) return false;
  const item = expected.item;
  for (let i = 0; i < <i32>count; i++)
    if (!readOperand(type.item, item, out.item(i))) return failAt(Step.Item, i);
  return true;
}

function readRow(type: WireType, expected: Expected, out: Value): bool {
  return makeRow(out, expected.count) && readRecord(type, expected, Step.Field, cellReader(), out.pointer);
}

function readCell(wire: i32, field: Field, cells: usize): bool {
  return readOperand(wire, field.type, valueAt(cells, field.place));
}

/** Reads a date or a time from a record. Its fields are numbered in the order of their names' hashes. */
function readDate(type: WireType, expected: Expected, out: Value): bool {
  if (!readRecord(type, expected, Step.Field, cellReader(), dateParts)) return false;
  const hasTime = expected.role == Kind.DateTime;
  civil.day = datePart(0);
  civil.month = datePart(1);
  civil.year = datePart(hasTime ? 4 : 2);
  civil.microsecond = hasTime ? datePart(2) : 0;
  civil.hour = hasTime ? datePart(3) : 0;
  civil.minute = hasTime ? datePart(5) : 0;
  civil.second = hasTime ? datePart(6) : 0;
  const instant = toInstant(hasTime ? datePart(7) : 0);
  return instant == NO_INSTANT ? out.setInvalid(expected.role) : out.setInteger(expected.role, instant);
}

function datePart(place: i32): i32 {
  return <i32>valueAt(dateParts, place).integer;
}

function cellReader(): u32 {
  return cellReaderIndex || (cellReaderIndex = readCell.index);
}
