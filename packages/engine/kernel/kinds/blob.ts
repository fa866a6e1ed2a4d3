import { Kind } from '../values/kinds';
import { Value } from '../values/value';
import { refuse } from './reading';

export function storeBlob(value: Value, out: Value): bool {
  return out.setBytes(Kind.Blob, value.pointer, value.length);
}

export function readBlob(stored: Value, out: Value): bool {
  if (stored.kind != Kind.Blob && stored.kind != Kind.Text) return refuse(stored);
  return out.setBytes(Kind.Blob, stored.pointer, stored.length);
}
