import { invalid } from '../values/faults';
import { decimalToFloat } from '../values/floats';
import { Kind } from '../values/kinds';
import { decimal, integerToFloat } from '../values/numbers';
import { Value } from '../values/value';
import { readDigits, refuse } from './reading';

/** `value` may be an integer. */
export function storeFloat(value: Value, out: Value): bool {
  const isFloat = value.kind == Kind.Float;
  const float = isFloat ? value.float : integerToFloat(value);
  if (isNaN(float)) return invalid(isFloat ? 'is NaN' : 'is an integer that no float holds exactly');
  return out.setFloat(float);
}

export function readFloat(stored: Value, out: Value): bool {
  return asFloat(stored, out) || refuse(stored);
}

/** Reads a float, and reports nothing. */
export function asFloat(stored: Value, out: Value): bool {
  if (stored.kind == Kind.Float) return out.copy(stored);
  const float =
    stored.kind == Kind.Int64 ? integerToFloat(stored) : readDigits(stored) ? decimalToFloat(decimal) : NaN;
  return !isNaN(float) && out.setFloat(float);
}
