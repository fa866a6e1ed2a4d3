// The types that methods expect, as src/values/expected-types.ts describes them. Decoders share them.
import { MemberField, TypeField, TypesField } from '../../src/shared/payload-fields';
import { fieldAt, nextRecord, nextText } from '../javascript/payload';
import { FAILED } from '../support/errors';
import { permanent } from '../values/settings';
import { Value, VALUE_BYTES } from '../values/value';

@unmanaged
export class Field {
  hash: u32;
  type: Expected;
  /** Where its value goes among the cells of a row, or the parts of a date. */
  place: i32;
  name: usize;
  nameLength: i32;
}

@unmanaged
export class Expected {
  code: i32;
  role: i16;
  isTuple: bool;
  /** The fields are in the order of their hashes. An opt or a vec has one, for its item. */
  count: i32;
  fields: usize;

  @inline
  field(index: i32): Field {
    return changetype<Field>(this.fields + index * offsetof<Field>());
  }

  @inline
  get item(): Expected {
    return this.field(0).type;
  }

  find(hash: u32): Field | null {
    for (let low = 0, high = this.count; low < high;) {
      const middle = (low + high) >> 1;
      const field = this.field(middle);
      if (field.hash == hash) return field;
      if (field.hash < hash) low = middle + 1;
      else high = middle;
    }
    return null;
  }
}

/** A type's handle is its address in units of this size, so types that are defined together have handles in a row. */
const TYPE_BYTES = 16;

const name = changetype<Value>(memory.data(VALUE_BYTES, 8));

export function expectedType(handle: i32): Expected {
  if (offsetof<Expected>() != TYPE_BYTES) ERROR('A type must fill its unit.');
  return changetype<Expected>(handle * TYPE_BYTES);
}

/** Reads types from the payload, and returns the handle of the first. */
export function defineTypes(): i32 {
  nextRecord(TypesField.End);
  const count = fieldAt(TypesField.Count);
  const room = permanent.take((count + 1) * TYPE_BYTES);
  if (room == 0) return FAILED;
  const first = <i32>((room + TYPE_BYTES - 1) / TYPE_BYTES);
  for (let index = 0; index < count; index++) {
    const type = expectedType(first + index);
    nextRecord(TypeField.End);
    type.code = fieldAt(TypeField.Code);
    type.role = <i16>fieldAt(TypeField.Role);
    type.isTuple = fieldAt(TypeField.IsTuple) != 0;
    type.count = fieldAt(TypeField.Members);
    if ((type.fields = permanent.take(type.count * offsetof<Field>())) == 0) return FAILED;
    for (let i = 0; i < type.count; i++) if (!defineField(type.field(i), first)) return FAILED;
  }
  return first;
}

function defineField(field: Field, first: i32): bool {
  nextRecord(MemberField.End);
  field.hash = fieldAt(MemberField.Hash);
  // The types of this payload have no handles yet, and are numbered -1, -2 and so on.
  const reference = fieldAt(MemberField.Type);
  field.type = expectedType(reference < 0 ? first - reference - 1 : reference);
  field.place = fieldAt(MemberField.Place);
  if (!nextText(name, permanent)) return false;
  field.name = name.pointer;
  field.nameLength = name.length;
  return true;
}
