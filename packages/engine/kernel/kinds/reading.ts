// What the kinds share to read a stored value.
import { DECIMAL_TEXT_BYTES } from '../values/decimal';
import { invalid } from '../values/faults';
import { floatToDecimal } from '../values/floats';
import { Kind } from '../values/kinds';
import { decimal } from '../values/numbers';
import { Value } from '../values/value';

/** Holds the bytes of the value that was read last, when they are not the stored ones. */
export const readRoom = memory.data(DECIMAL_TEXT_BYTES);

export function refuse(stored: Value): bool {
  if (stored.kind == Kind.Text) return invalid('holds text that is not a value of its type');
  return invalid(
    stored.kind == Kind.Blob
      ? 'holds a blob that is not a value of its type'
      : 'holds a number that is not a value of its type',
  );
}

/** Puts a stored number, or its text, into `decimal`. */
export function readDigits(stored: Value): bool {
  if (stored.kind == Kind.Text) return decimal.parse(stored.pointer, stored.length, true);
  if (stored.kind == Kind.Int64) decimal.setInt64(stored.integer, 0);
  else if (stored.kind == Kind.Float && isFinite(stored.float)) floatToDecimal(stored.float, decimal);
  else return false;
  return true;
}
