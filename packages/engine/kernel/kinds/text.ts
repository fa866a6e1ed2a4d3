import { invalid } from '../values/faults';
import { Kind } from '../values/kinds';
import { decimal } from '../values/numbers';
import { isUtf8 } from '../values/utf8';
import { Value } from '../values/value';
import { readDigits, readRoom, refuse } from './reading';

export function storeText(value: Value, out: Value): bool {
  return out.copy(value);
}

export function readText(stored: Value, kind: Kind, out: Value): bool {
  if (stored.kind == Kind.Text || stored.kind == Kind.Blob) {
    if (!isUtf8(stored.pointer, stored.length)) return invalid('holds bytes that are not valid UTF-8');
    return out.setBytes(kind, stored.pointer, stored.length);
  }
  return readDigits(stored) ? out.setBytes(kind, readRoom, decimal.put(readRoom)) : refuse(stored);
}
