import { PARAM } from '../../src/shared/failures';
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY } from '../json/syntax';
import { appendBoolean, appendFloat, appendNull, appendString } from '../json/write';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { blame, invalid } from '../values/faults';
import { appendQuotedHex } from '../values/hex';
import { Kind, Storage, typeOf } from '../values/kinds';
import { DECIMAL_TEXT_BYTES } from '../values/decimal';
import { decimal, integerToDecimal } from '../values/numbers';
import { applyRule } from '../values/rules';
import { toStored } from '../values/to-stored';
import { Value } from '../values/value';
import { Param } from './params';
import { callArena } from './prepared';

const json = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

/** Gives what to bind for a value. `number` is the parameter's, for errors. */
export function convertParam(param: Param, number: i32, value: Value, out: Value): bool {
  if (value.kind != Kind.List && !param.isJson) return convertScalar(param, number, value, out);
  const isWritten =
    value.kind == Kind.List ? addList(param, number, value, out) : addItem(param, number, value, out);
  const text =
    isWritten && (!json.failed || failOutOfMemory()) ? callArena.copyOf(json.data, json.length) : 0;
  out.setBytes(Kind.Text, text, json.length);
  json.clear();
  return text != 0;
}

function convertScalar(param: Param, number: i32, value: Value, out: Value): bool {
  if (!toStored(value, param.type, out, param.room)) return blame(PARAM, number);
  for (let i = 0; i < param.ruleCount && value.kind == Kind.Text; i++) {
    if (!applyRule(param.rule(i), out)) return blame(PARAM, number, i + 1);
  }
  return true;
}

function addList(param: Param, number: i32, list: Value, stored: Value): bool {
  json.push<u8>(OPEN_ARRAY);
  for (let i = 0; i < list.length; i++) {
    if (i > 0) json.push<u8>(COMMA);
    if (!addItem(param, number, list.item(i), stored)) return false;
  }
  json.push<u8>(CLOSE_ARRAY);
  return true;
}

function addItem(param: Param, number: i32, value: Value, stored: Value): bool {
  if (param.isJson) return addAsJson(value, stored, param.room) || blame(PARAM, number);
  if (!convertScalar(param, number, value, stored)) return false;
  addStored(stored);
  return true;
}

function addStored(stored: Value): void {
  if (stored.kind == Kind.Null) appendNull(json);
  else if (stored.kind == Kind.Int64) json.appendDecimal(stored.integer);
  else if (stored.kind == Kind.Float) appendFloat(json, stored.float);
  else if (stored.kind == Kind.Text) appendString(json, stored.pointer, stored.length);
  else {
    json.push<u8>(OPEN_ARRAY);
    appendQuotedHex(json, stored.pointer, stored.length);
    json.push<u8>(CLOSE_ARRAY);
  }
}

/** The value as a document would hold it. */
function addAsJson(value: Value, stored: Value, room: usize): bool {
  const kind = value.kind;
  if (kind > Kind.Boolean && kind != Kind.Json) return invalid('is of a type that JSON does not have');
  if (!toStored(value, typeOf(kind, Storage.Blob), stored, room)) return false;
  if (kind == Kind.Json) json.append(value.pointer, value.length);
  else if (kind == Kind.Boolean) appendBoolean(json, value.integer != 0);
  else if (stored.kind != Kind.Blob) addStored(stored);
  else {
    // Storing a decimal has left it in `decimal`.
    if (kind != Kind.Decimal) integerToDecimal(value);
    if (json.reserve(DECIMAL_TEXT_BYTES)) json.length += decimal.put(json.data + json.length);
  }
  return true;
}
