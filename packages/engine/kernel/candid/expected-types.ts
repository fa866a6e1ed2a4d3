// The types that methods expect, as src/values/expected-types.ts describes them. All decoders share one table.
import { MemberField, TypeField, TypesField } from '../../src/shared/payload-fields';
import { fieldAt, nextRecord, nextText } from '../javascript/payload';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { permanent } from '../values/settings';
import { Value, VALUE_BYTES } from '../values/value';

@unmanaged
export class Field {
  hash: u32;
  typeIndex: i32;
  /** Where its value goes among the cells of a row, or the parts of a date. */
  place: i32;
  name: usize;
  nameLength: i32;

  @inline
  get type(): Expected {
    return expectedType(this.typeIndex);
  }
}

@unmanaged
export class Expected {
  code: i32;
  role: i32;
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

const types = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const name = changetype<Value>(memory.data(VALUE_BYTES, 8));

export function expectedType(index: i32): Expected {
  return changetype<Expected>(types.data + index * offsetof<Expected>());
}

/** Reads types from the payload. What an attempt that failed had added is overwritten. */
export function defineTypes(): bool {
  nextRecord(TypesField.End);
  types.length = fieldAt(TypesField.First) * offsetof<Expected>();
  for (let count = fieldAt(TypesField.Count); count > 0; count--) {
    const type = changetype<Expected | null>(types.extend(offsetof<Expected>()));
    if (!type) return failOutOfMemory();
    nextRecord(TypeField.End);
    type.code = fieldAt(TypeField.Code);
    type.role = fieldAt(TypeField.Role);
    type.isTuple = fieldAt(TypeField.IsTuple) != 0;
    type.count = fieldAt(TypeField.Members);
    if ((type.fields = permanent.take(type.count * offsetof<Field>())) == 0) return false;
    for (let i = 0; i < type.count; i++) if (!defineField(type.field(i))) return false;
  }
  return true;
}

function defineField(field: Field): bool {
  nextRecord(MemberField.End);
  field.hash = fieldAt(MemberField.Hash);
  field.typeIndex = fieldAt(MemberField.Type);
  field.place = fieldAt(MemberField.Place);
  if (!nextText(name, permanent)) return false;
  field.name = name.pointer;
  field.nameLength = name.length;
  return true;
}
