import { parseInteger } from '../support/text';
import { Arena } from '../values/arena';
import { invalid } from '../values/faults';
import { BIG_INTEGER_BYTES, isBigInteger } from '../values/integers';
import { Kind } from '../values/kinds';
import { decimal, decimalToInteger } from '../values/numbers';
import { Value } from '../values/value';
import { readDigits, readRoom, refuse } from './reading';

export const INTEGER_FLAW = 'is not a whole number, or is out of range';

const LOWEST = memory.data<i64>([-128, -32768, -2147483648, i64.MIN_VALUE, 0, 0, 0, 0, 0]);
const HIGHEST = memory.data<i64>([
  127,
  32767,
  2147483647,
  i64.MAX_VALUE,
  255,
  65535,
  4294967295,
  i64.MAX_VALUE,
  i64.MAX_VALUE,
]);

function fitsKind(value: Value, kind: Kind): bool {
  if (value.length != 0)
    return kind == Kind.Nat ? value.length > 0 : kind == Kind.Uint64 && value.length == 9;
  const offset = (kind - Kind.Int8) << 3;
  return value.integer >= load<i64>(LOWEST + offset) && value.integer <= load<i64>(HIGHEST + offset);
}

export function storeInteger(value: Value, kind: Kind, out: Value): bool {
  if (!fitsKind(value, kind)) return invalid('is out of range');
  return value.length == 0
    ? out.setInteger(Kind.Int64, value.integer)
    : out.setBytes(Kind.Blob, value.pointer, value.length);
}

export function readInteger(stored: Value, kind: Kind, out: Value): bool {
  return (asInteger(stored, kind, out) && fitsKind(out, kind)) || refuse(stored);
}

/** Reads a whole number of any size, and reports nothing. */
export function asInteger(stored: Value, kind: Kind, out: Value): bool {
  if (stored.kind == Kind.Int64) return out.setInteger(kind, stored.integer);
  if (stored.kind == Kind.Blob)
    return isBigInteger(stored.pointer, stored.length) && out.setBytes(kind, stored.pointer, stored.length);
  // A larger float is what SQLite makes of an integer that overflows: its last digits are lost.
  if (stored.kind == Kind.Float && abs(stored.float) > <f64>f64.MAX_SAFE_INTEGER) return false;
  return readDigits(stored) && decimalToInteger(kind, out, readRoom);
}

/** Turns digits from JavaScript into the value. */
export function integerFromText(value: Value, kind: Kind, arena: Arena): bool {
  if (value.length <= 18) return value.setInteger(kind, parseInteger(value.pointer));
  if (!decimal.parse(value.pointer, value.length, false)) return value.setInvalid(kind);
  const room = arena.take(BIG_INTEGER_BYTES);
  return room != 0 && decimalToInteger(kind, value, room);
}
