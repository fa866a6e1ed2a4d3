import { invalid } from '../values/faults';
import { Kind } from '../values/kinds';
import { Value } from '../values/value';
import { refuse } from './reading';

export const PRINCIPAL_BYTES = 29;

export function storePrincipal(value: Value, out: Value): bool {
  if (value.length > PRINCIPAL_BYTES) return invalid('is not a value of its type');
  return out.setBytes(Kind.Blob, value.pointer, value.length);
}

export function readPrincipal(stored: Value, out: Value): bool {
  if (stored.kind != Kind.Blob || stored.length > PRINCIPAL_BYTES) return refuse(stored);
  return out.setBytes(Kind.Principal, stored.pointer, stored.length);
}
