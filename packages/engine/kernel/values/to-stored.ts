import { isJson } from '../json/syntax';
import { invalid } from './faults';
import { fitsKind } from './integers';
import {
  isIntegerKind,
  isNumberKind,
  Kind,
  kindOf,
  PRINCIPAL_BYTES,
  Storage,
  storageOf,
  UNTYPED,
  UUID_BYTES,
} from './kinds';
import { decimal, integerToDecimal, integerToFloat } from './numbers';
import { storeInstant } from './stored-dates';
import { storeDecimal } from './stored-decimals';
import { putUuid, UUID_TEXT_BYTES } from './uuid';
import { Value } from './value';

/** Enough for any stored form that is not simply the value's own bytes. */
export const ROOM_BYTES = 40;

/** Gives what SQLite is to hold. `out` may point into `value`'s bytes or into `room`. */
export function toStored(value: Value, type: i32, out: Value, room: usize): bool {
  const given = value.kind;
  if (given <= Kind.Null) return out.setEmpty(Kind.Null);
  if (type == UNTYPED) type = given;
  const kind = kindOf(type);
  if (given != kind && !(isIntegerKind(given) && isNumberKind(kind))) return invalid('is of another type');
  if (value.isInvalid) return invalid(flawOf(given));
  if (isIntegerKind(kind)) {
    if (!fitsKind(value, kind)) return invalid('is out of range');
    return value.length == 0
      ? out.setInteger(Kind.Int64, value.integer)
      : out.setBytes(Kind.Blob, value.pointer, value.length);
  }
  switch (kind) {
    case Kind.Text:
      return out.copy(value);
    case Kind.Boolean:
      return out.setInteger(Kind.Int64, value.integer);
    case Kind.Float: {
      const float = given == kind ? value.float : integerToFloat(value);
      if (isNaN(float))
        return invalid(given == kind ? 'is NaN' : 'is an integer that no float holds exactly');
      return out.setFloat(float);
    }
    case Kind.Decimal:
      if (given != kind) integerToDecimal(value);
      else if (!decimal.parse(value.pointer, value.length, false)) return invalid(flawOf(kind));
      return storeDecimal(decimal, type, out, room);
    case Kind.Date:
    case Kind.DateTime:
      return storeInstant(value.integer, type, out, room);
    case Kind.Json:
      if (!isJson(value.pointer, value.length)) return invalid(flawOf(kind));
      return out.setBytes(Kind.Text, value.pointer, value.length);
    case Kind.Uuid:
      if (value.length != UUID_BYTES) return invalid(flawOf(kind));
      if (storageOf(type) != Storage.Text) break;
      putUuid(room, value.pointer);
      return out.setBytes(Kind.Text, room, UUID_TEXT_BYTES);
    case Kind.Principal:
      if (value.length > PRINCIPAL_BYTES) return invalid(flawOf(kind));
      break;
    case Kind.Blob:
      break;
    default:
      return invalid('is not a single value');
  }
  return out.setBytes(Kind.Blob, value.pointer, value.length);
}

function flawOf(kind: Kind): string {
  if (isIntegerKind(kind)) return 'is not a whole number, or is out of range';
  if (kind == Kind.Decimal) return "is not a decimal in plain digits, such as '65.43'";
  if (kind == Kind.Date) return 'is not a date that exists, in the years 0 to 9999';
  if (kind == Kind.DateTime) return 'is not a time that exists, in the years 0 to 9999';
  if (kind == Kind.Json) return 'is not valid JSON';
  if (kind == Kind.Uuid) return 'is not a UUID of 16 bytes';
  return 'is not a value of its type';
}
