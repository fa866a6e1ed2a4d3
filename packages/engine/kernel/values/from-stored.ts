// Reading is lenient, since a file that SQLite made may hold any value in any column. It is never inexact.
import { isJson } from '../json/syntax';
import { NO_INSTANT } from './calendar';
import { DECIMAL_TEXT_BYTES } from './decimal';
import { invalid } from './faults';
import { decimalToFloat, floatToDecimal } from './floats';
import { fitsKind, isBigInteger } from './integers';
import { isIntegerKind, Kind, kindOf, PRINCIPAL_BYTES, UNTYPED, UUID_BYTES } from './kinds';
import { decimal, decimalToInteger, integerToFloat } from './numbers';
import { storedInstant } from './stored-dates';
import { parseDecimalBlob } from './stored-decimals';
import { isUtf8 } from './utf8';
import { parseUuid } from './uuid';
import { Value, VALUE_BYTES } from './value';

const room = memory.data(DECIMAL_TEXT_BYTES);
const number = changetype<Value>(memory.data(VALUE_BYTES, 8));

/** Gives a valid value of the type, or Null. `out` lasts until the next call. */
export function fromStored(stored: Value, type: i32, out: Value): bool {
  if (stored.kind == Kind.Null) return out.setEmpty(Kind.Null);
  const kind = type == UNTYPED ? stored.kind : kindOf(type);
  if (isIntegerKind(kind)) return (readInteger(stored, kind, out) && fitsKind(out, kind)) || refuse(stored);
  switch (kind) {
    case Kind.Text:
      return readText(stored, kind, out);
    case Kind.Json:
      return (
        readText(stored, kind, out) &&
        (isJson(out.pointer, out.length) || invalid('holds text that is not valid JSON'))
      );
    case Kind.Float:
      return readFloat(stored, out) || refuse(stored);
    case Kind.Decimal:
      return readDecimal(stored) && out.setBytes(kind, room, decimal.put(room));
    case Kind.Boolean:
      return readBoolean(stored, out) || refuse(stored);
    case Kind.Date:
    case Kind.DateTime:
      return readInstant(stored, type, out) || refuse(stored);
    case Kind.Uuid:
      if (stored.kind == Kind.Text && parseUuid(stored.pointer, stored.length, room))
        return out.setBytes(kind, room, UUID_BYTES);
      if (stored.kind != Kind.Blob || stored.length != UUID_BYTES) return refuse(stored);
      break;
    case Kind.Principal:
      if (stored.kind != Kind.Blob || stored.length > PRINCIPAL_BYTES) return refuse(stored);
      break;
    default:
      if (kind != Kind.Blob || (stored.kind != Kind.Blob && stored.kind != Kind.Text)) return refuse(stored);
  }
  return out.setBytes(kind, stored.pointer, stored.length);
}

/** Puts a stored decimal into `decimal`. */
export function readDecimal(stored: Value): bool {
  return (
    (stored.kind == Kind.Blob
      ? parseDecimalBlob(stored.pointer, stored.length, decimal)
      : readDigits(stored)) || refuse(stored)
  );
}

function refuse(stored: Value): bool {
  if (stored.kind == Kind.Text) return invalid('holds text that is not a value of its type');
  return invalid(
    stored.kind == Kind.Blob
      ? 'holds a blob that is not a value of its type'
      : 'holds a number that is not a value of its type',
  );
}

function readDigits(stored: Value): bool {
  if (stored.kind == Kind.Text) return decimal.parse(stored.pointer, stored.length, true);
  if (stored.kind == Kind.Int64) decimal.setInt64(stored.integer, 0);
  else if (stored.kind == Kind.Float && isFinite(stored.float)) floatToDecimal(stored.float, decimal);
  else return false;
  return true;
}

function readInteger(stored: Value, kind: Kind, out: Value): bool {
  if (stored.kind == Kind.Int64) return out.setInteger(kind, stored.integer);
  if (stored.kind == Kind.Blob)
    return isBigInteger(stored.pointer, stored.length) && out.setBytes(kind, stored.pointer, stored.length);
  // A larger float is what SQLite makes of an integer that overflows: its last digits are lost.
  if (stored.kind == Kind.Float && abs(stored.float) > <f64>f64.MAX_SAFE_INTEGER) return false;
  return readDigits(stored) && decimalToInteger(kind, out, room);
}

function readText(stored: Value, kind: Kind, out: Value): bool {
  if (stored.kind == Kind.Text || stored.kind == Kind.Blob) {
    if (!isUtf8(stored.pointer, stored.length)) return invalid('holds bytes that are not valid UTF-8');
    return out.setBytes(kind, stored.pointer, stored.length);
  }
  return readDigits(stored) ? out.setBytes(kind, room, decimal.put(room)) : refuse(stored);
}

function readFloat(stored: Value, out: Value): bool {
  if (stored.kind == Kind.Float) return out.copy(stored);
  const float =
    stored.kind == Kind.Int64 ? integerToFloat(stored) : readDigits(stored) ? decimalToFloat(decimal) : NaN;
  return !isNaN(float) && out.setFloat(float);
}

function readBoolean(stored: Value, out: Value): bool {
  if (isWord(stored, 'true') || isWord(stored, 't')) return out.setInteger(Kind.Boolean, 1);
  if (isWord(stored, 'false') || isWord(stored, 'f')) return out.setInteger(Kind.Boolean, 0);
  return readInteger(stored, Kind.Boolean, out) && out.length == 0 && <u64>out.integer <= 1;
}

function isWord(stored: Value, word: string): bool {
  if (stored.kind != Kind.Text || stored.length != word.length) return false;
  for (let i = 0; i < word.length; i++)
    if (<i32>(load<u8>(stored.pointer + i) | 0x20) != word.charCodeAt(i)) return false;
  return true;
}

function readInstant(stored: Value, type: i32, out: Value): bool {
  let instant = storedInstant(stored, type);
  if (instant == NO_INSTANT && stored.kind == Kind.Text) {
    // A column of text affinity turns a count of seconds into digits.
    const isNumber =
      (readInteger(stored, Kind.Int64, number) && number.length == 0) || readFloat(stored, number);
    if (isNumber) instant = storedInstant(number, type);
  }
  return instant != NO_INSTANT && out.setInteger(kindOf(type), instant);
}
