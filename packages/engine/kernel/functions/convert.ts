// cistern_convert(value, from, to), for a migration that changes a column's type or its stored form; and cistern_fits.
import { storedInstant } from '../kinds/dates';
import { sqlite3_result_int64 } from '../sqlite';
import { clearError, currentFailure, Failure } from '../support/errors';
import { DECIMAL_TEXT_BYTES } from '../values/decimal';
import { invalid } from '../values/faults';
import { fromStored } from '../values/from-stored';
import { isIntegerKind, Kind, kindOf, Storage, typeOf, UNTYPED } from '../values/kinds';
import { decimal, integerToDecimal } from '../values/numbers';
import { ROOM_BYTES, toStored } from '../values/to-stored';
import { Value, VALUE_BYTES } from '../values/value';
import { argument, nameSubject, raise, readArgument, readType, setResult } from './context';

const value = changetype<Value>(memory.data(VALUE_BYTES, 8));
const plain = changetype<Value>(memory.data(VALUE_BYTES, 8));
const result = changetype<Value>(memory.data(VALUE_BYTES, 8));
const plainRoom = memory.data(DECIMAL_TEXT_BYTES);
const room = memory.data(ROOM_BYTES);

export function convertFunction(context: usize, _count: i32, args: usize): void {
  const from = readType(args, 1);
  const to = from == UNTYPED ? UNTYPED : readType(args, 2);
  const isConverted =
    to != UNTYPED &&
    readArgument(args, 0) &&
    (convert(from, to) || nameSubject('A column that is converted '));
  if (isConverted) setResult(context, result);
  else raise(context);
}

/** cistern_fits(type, value): whether a stored value can be read as that type. */
export function fitsFunction(context: usize, _count: i32, args: usize): void {
  const type = readType(args, 0);
  if (type == UNTYPED || !readArgument(args, 1)) return raise(context);
  const fits = fromStored(argument, type, value);
  if (!fits && currentFailure() != Failure.InvalidValue) return raise(context);
  if (!fits) clearError();
  sqlite3_result_int64(context, <i64>fits);
}

function convert(from: i32, to: i32): bool {
  if (!fromStored(argument, from, value)) return false;
  if (value.kind == Kind.Null) return result.copy(value);
  if (value.kind != kindOf(to) && !(toPlain() && fromStored(plain, kindOf(to), value))) return false;
  if (!toStored(value, to, result, room)) return invalid('holds a value that the new type cannot');
  const isTime = value.kind == Kind.DateTime;
  return (
    !isTime ||
    storedInstant(result, to) == value.integer ||
    invalid('holds a time that is finer than the new stored form')
  );
}

/** The form of `value` that other kinds read most readily: text, wherever it has one. */
function toPlain(): bool {
  const kind = value.kind;
  if (kind != Kind.Decimal && !isIntegerKind(kind))
    return toStored(value, typeOf(kind, Storage.Text), plain, plainRoom);
  if (kind == Kind.Decimal) decimal.parse(value.pointer, value.length, false);
  else integerToDecimal(value);
  return plain.setBytes(Kind.Text, plainRoom, decimal.put(plainRoom));
}
