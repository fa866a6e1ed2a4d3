// Passes over a value that nobody asked for. It must be valid all the same.
import { Kind } from '../values/kinds';
import { Value, VALUE_BYTES } from '../values/value';
import { countRecord, countZeroSized, enter, leave } from './budget';
import { Code, widthOf } from './codes';
import {
  BAD,
  endsEarly,
  malformed,
  position,
  readCount,
  readFlag,
  readLength,
  remaining,
  skipNumber,
  take,
} from './input';
import { readPrimitive, readPrincipal, readTransparent } from './primitives';
import { WireField, WireType, wireType } from './wire-types';

const ignored = changetype<Value>(memory.data(VALUE_BYTES, 8));

export function skipValue(type: i32): bool {
  if (type == Code.Nat || type == Code.Int) return skipNumber();
  if (widthOf(type) != 0) return take(widthOf(type)) != 0;
  if (type < 0) return readPrimitive(type, Kind.Null, ignored);
  const isValid = enter() && skipComposite(wireType(type));
  leave();
  return isValid;
}

/** Passes over a record's field or a vector's item, and counts it if it took no bytes. */
export function skipPart(type: i32): bool {
  const start = position();
  return skipValue(type) && (position() != start || countZeroSized());
}

export function readCase(variant: WireType): WireField | null {
  const index = readCount();
  if (<u64>index < <u64>variant.count) return variant.field(<i32>index);
  if (index != BAD) malformed("a variant's index is out of range");
  return null;
}

function skipComposite(type: WireType): bool {
  switch (type.code) {
    case Code.Opt: {
      const flag = readFlag();
      return flag == 0 || (flag == 1 && skipValue(type.item));
    }
    case Code.Vec:
      return skipItems(type.item);
    case Code.Record:
      for (let i = 0; i < type.count; i++) if (!skipPart(type.field(i).type)) return false;
      return countRecord();
    case Code.Variant: {
      const chosen = readCase(type);
      return chosen != null && skipValue(chosen.type);
    }
    case Code.Func:
      return readTransparent() && readPrincipal(ignored) && readPrimitive(Code.Text, Kind.Text, ignored);
    case Code.Service:
      return readPrincipal(ignored);
    default: {
      // A value of a later version of Candid: its bytes, and a count of references that take none.
      const length = readLength();
      return length >= 0 && readCount() != BAD && take(length) != 0;
    }
  }
}

function skipItems(type: i32): bool {
  const count = readCount();
  if (count == BAD) return false;
  const bytes = count * widthOf(type);
  if (bytes != 0) return bytes <= <i64>remaining() ? take(<u32>bytes) != 0 : endsEarly();
  for (let i: i64 = 0; i < count; i++) if (!skipPart(type)) return false;
  return true;
}
