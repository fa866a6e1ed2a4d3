import { Kind } from '../values/kinds';
import { Value } from '../values/value';
import { asInteger } from './integers';
import { refuse } from './reading';

export function storeBoolean(value: Value, out: Value): bool {
  return out.setInteger(Kind.Int64, value.integer);
}

export function readBoolean(stored: Value, out: Value): bool {
  if (isWord(stored, 'true') || isWord(stored, 't')) return out.setInteger(Kind.Boolean, 1);
  if (isWord(stored, 'false') || isWord(stored, 'f')) return out.setInteger(Kind.Boolean, 0);
  return (asInteger(stored, Kind.Boolean, out) && out.length == 0 && <u64>out.integer <= 1) || refuse(stored);
}

function isWord(stored: Value, word: string): bool {
  if (stored.kind != Kind.Text || stored.length != word.length) return false;
  for (let i = 0; i < word.length; i++)
    if (<i32>(load<u8>(stored.pointer + i) | 0x20) != word.charCodeAt(i)) return false;
  return true;
}
