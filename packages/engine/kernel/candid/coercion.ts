// The steps of Candid's coercion that shapes and operands have in common.
import { addNumberToMessage } from '../values/faults';
import { countRecord, countZeroSized } from './budget';
import { Code } from './codes';
import { Expected, Field } from './expected-types';
import { position, readFlag } from './input';
import { failAt, mismatch, Step } from './mismatch';
import { skipPart } from './skip';
import { codeOf, NO_TYPE, WireField, WireType, wireType } from './wire-types';

/** What `openOpt` returns for an opt that holds no value. */
export const ABSENT = NO_TYPE + 1;

/** The type on the wire of what an expected opt holds; or ABSENT; or, on failure, NO_TYPE. */
export function openOpt(wire: i32): i32 {
  const code = codeOf(wire);
  if (code == Code.Null || code == Code.Reserved) return ABSENT;
  if (code != Code.Opt) return wire;
  const flag = readFlag();
  return flag == 1 ? wireType(wire).item : flag == 0 ? ABSENT : NO_TYPE;
}

export function isSubtype(wire: i32, primitive: i32): bool {
  if (wire == primitive) return true;
  return primitive == Code.Int
    ? wire == Code.Nat
    : primitive == Code.Principal && codeOf(wire) == Code.Service;
}

export function expectedCase(chosen: WireField, variant: Expected): Field | null {
  const field = variant.find(chosen.hash);
  if (field) return field;
  mismatch('a variant has an unknown case, whose id is ');
  addNumberToMessage(chosen.hash);
  return null;
}

/**
 * Calls a function `(wire, field, context): bool` for each expected field, with null as the type of one that may be
 * missing and is. Callers keep its `index` in a variable: a function's object lies in a page that no call needs otherwise.
 */
export function readRecord(
  wire: WireType,
  expected: Expected,
  step: Step,
  fieldReader: u32,
  context: usize,
): bool {
  const wireCount = wire.count;
  let next = 0;
  for (let i = 0, count = expected.count; i < count; i++) {
    const field = expected.field(i);
    for (; next < wireCount && wire.field(next).hash < field.hash; next++) {
      if (!skipPart(wire.field(next).type)) return failAt(step, wire.field(next).hash);
    }
    const isGiven = next < wireCount && wire.field(next).hash == field.hash;
    if (!isGiven && !mayBeMissing(field.type.code))
      return mismatch('a value is missing') || failAt(step, i, field);
    const type = isGiven ? wire.field(next++).type : Code.Null;
    const start = position();
    if (!call_indirect<bool>(fieldReader, type, field, context)) return failAt(step, i, field);
    if (isGiven && position() == start && !countZeroSized()) return false;
  }
  for (; next < wireCount; next++)
    if (!skipPart(wire.field(next).type)) return failAt(step, wire.field(next).hash);
  return countRecord();
}

function mayBeMissing(code: i32): bool {
  return code == Code.Opt || code == Code.Null || code == Code.Reserved;
}
