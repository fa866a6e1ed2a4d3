// Writes all of a message but its operands as JSON. Equal requests give equal text, whatever their type tables.
import { Limit } from '../../src/shared/limits';
import { Role } from '../../src/shared/roles';
import { appendBoolean, appendFloat, appendInteger, appendNull, appendString } from '../json/write';
import { CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from '../json/syntax';
import { ByteBuffer } from '../support/buffer';
import { clearError, fail, failOutOfMemory, Failure } from '../support/errors';
import { failWithNumber } from '../values/faults';
import { appendQuotedHex } from '../values/hex';
import { Kind } from '../values/kinds';
import { addSlot, slotCount } from '../values/request';
import { kindName, limit } from '../values/settings';
import { Value, VALUE_BYTES } from '../values/value';
import { countZeroSized, enter, leave } from './budget';
import { Code, isPrimitive } from './codes';
import { ABSENT, expectedCase, isSubtype, openOpt, readRecord } from './coercion';
import { Expected, Field } from './expected-types';
import { BAD, position, readCount, rewind } from './input';
import { failAt, failedByMismatch, forgetMismatch, Step, wrongType } from './mismatch';
import { readOperand } from './operands';
import { readPrimitive } from './primitives';
import { readCase, skipValue } from './skip';
import { codeOf, NO_TYPE, WireType, wireType } from './wire-types';

export const shape = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
export const transaction = changetype<Value>(memory.data(VALUE_BYTES, 8));

const primitive = changetype<Value>(memory.data(VALUE_BYTES, 8));
let itemReader: u32 = 0;
let memberReader: u32 = 0;
let isLenient = false;
/** Where the null of the last absent opt ends. */
let absentEnd = 0;

/** `lenient` applies Candid's special rule, by which an opt of the wrong type is absent. */
export function readShape(args: WireType, expected: Expected, lenient: bool): bool {
  if (itemReader == 0) {
    itemReader = addItem.index;
    memberReader = addMember.index;
  }
  isLenient = lenient;
  const isRead = enter() && addRecord(args, expected, Step.Argument);
  leave();
  return isRead && isWithinLimit();
}

function isWithinLimit(): bool {
  if (shape.failed) return failOutOfMemory();
  if (shape.length <= limit(Limit.ShapeBytes)) return true;
  return failWithNumber(
    Failure.LimitExceeded,
    'Apart from its values, a request may take at most ',
    limit(Limit.ShapeBytes),
    ' bytes. Split it.',
  );
}

function addValue(wire: i32, expected: Expected): bool {
  if (expected.role != Role.None) return addOperand(wire, expected);
  if (isPrimitive(expected.code)) return addPrimitive(wire, expected.code);
  const isRead = enter() && addComposite(wire, expected);
  leave();
  return isRead;
}

function addComposite(wire: i32, expected: Expected): bool {
  const code = expected.code;
  if (code == Code.Opt) return addOpt(wire, expected.item);
  if (codeOf(wire) != code) return wrongType(codeOf(wire), code);
  const type = wireType(wire);
  if (code == Code.Record) return addRecord(type, expected, Step.Field);
  return code == Code.Vec ? addVector(type.item, expected.item) : addVariant(type, expected);
}

function addOpt(wire: i32, item: Expected): bool {
  const inner = openOpt(wire);
  if (inner == NO_TYPE) return false;
  if (inner != ABSENT) {
    const start = position();
    const length = shape.length;
    if (addValue(inner, item)) return true;
    if (!isLenient || !failedByMismatch()) return false;
    forgetMismatch();
    clearError();
    rewind(start);
    shape.length = length;
    if (!skipValue(inner)) return false;
  }
  appendNull(shape);
  absentEnd = shape.length;
  return true;
}

function addRecord(type: WireType, expected: Expected, step: Step): bool {
  shape.push<u8>(expected.isTuple ? OPEN_ARRAY : OPEN_OBJECT);
  if (!readRecord(type, expected, step, expected.isTuple ? itemReader : memberReader, 0)) return false;
  close(expected.isTuple ? CLOSE_ARRAY : CLOSE_OBJECT);
  return true;
}

function addItem(wire: i32, field: Field, _context: usize): bool {
  if (!addValue(wire, field.type)) return false;
  shape.push<u8>(COMMA);
  return true;
}

function addMember(wire: i32, field: Field, _context: usize): bool {
  const type = field.type;
  if (wire == Code.Null && type.code == Code.Opt) return true;
  const start = shape.length;
  addKey(field);
  absentEnd = -1;
  if (!addValue(wire, type)) return false;
  if (shape.length == absentEnd) shape.length = start;
  else shape.push<u8>(COMMA);
  return true;
}

/** Writes a field's name as a JSON key. TypeScript escaped the name when it described the type. */
function addKey(field: Field): void {
  shape.push<u8>(QUOTE);
  shape.append(field.name, field.nameLength);
  shape.push<u16>(((<u16>COLON) << 8) | QUOTE);
}

/** Ends a JSON array or object. The bracket replaces the comma after the last item. */
function close(bracket: u8): void {
  if (!shape.failed && load<u8>(shape.data + shape.length - 1) == COMMA) shape.length--;
  shape.push<u8>(bracket);
  absentEnd = -1;
}

function addVector(wire: i32, item: Expected): bool {
  const count = readCount();
  if (count == BAD) return false;
  shape.push<u8>(OPEN_ARRAY);
  for (let i: i64 = 0; i < count; i++) {
    const start = position();
    if (!addValue(wire, item)) return failAt(Step.Item, <u32>i);
    if ((position() == start && !countZeroSized()) || !isWithinLimit()) return false;
    shape.push<u8>(COMMA);
  }
  close(CLOSE_ARRAY);
  return true;
}

function addVariant(type: WireType, expected: Expected): bool {
  const chosen = readCase(type);
  if (!chosen) return false;
  const field = expectedCase(chosen, expected);
  if (!field || !isWithinLimit()) return false;
  shape.push<u8>(OPEN_OBJECT);
  addKey(field);
  if (!addValue(chosen.type, field.type)) return failAt(Step.Case, 0, field);
  shape.push<u8>(CLOSE_OBJECT);
  return true;
}

function addOperand(wire: i32, expected: Expected): bool {
  if (expected.role == Role.Transaction) {
    appendNull(shape);
    return readOperand(wire, expected, transaction);
  }
  const slot = addSlot();
  if (!slot || !readOperand(wire, expected, slot)) return false;
  const name = kindName(max(slot.kind, Kind.Null));
  shape.push<u8>(OPEN_ARRAY);
  shape.appendDecimal(slotCount() - 1);
  shape.push<u8>(COMMA);
  appendString(shape, name.pointer, name.length);
  shape.push<u8>(CLOSE_ARRAY);
  return true;
}

function addPrimitive(wire: i32, code: i32): bool {
  if (code == Code.Reserved) {
    appendNull(shape);
    return skipValue(wire);
  }
  if (!isSubtype(wire, code)) return wrongType(codeOf(wire), code);
  const value = primitive;
  if (!readPrimitive(codeOf(wire), Kind.Nat, value)) return false;
  if (code == Code.Text) appendString(shape, value.pointer, value.length);
  else if (code == Code.Null) appendNull(shape);
  else if (code == Code.Bool) appendBoolean(shape, value.integer != 0);
  else if (code == Code.Principal) appendQuotedHex(shape, value.pointer, value.length);
  else if (value.kind == Kind.Float) appendFloat(shape, value.float);
  else if (value.isInvalid)
    return fail(Failure.LimitExceeded, 'A number in a message must lie between -2^63 and 2^256 - 1.');
  else appendInteger(shape, value);
  return true;
}
