import { isJson } from '../json/syntax';
import { invalid } from '../values/faults';
import { Kind } from '../values/kinds';
import { Value } from '../values/value';
import { readText } from './text';

export const JSON_FLAW = 'is not valid JSON';

export function storeJson(value: Value, out: Value): bool {
  if (!isJson(value.pointer, value.length)) return invalid(JSON_FLAW);
  return out.setBytes(Kind.Text, value.pointer, value.length);
}

export function readJson(stored: Value, out: Value): bool {
  if (!readText(stored, Kind.Json, out)) return false;
  return isJson(out.pointer, out.length) || invalid('holds text that is not valid JSON');
}
