// The type table of a reply of records. It has only the case `Ok` and the chosen fields: a subtype of the .did's.
import { Layout, Output } from '../statements/layouts';
import { ByteBuffer } from '../support/buffer';
import { fail, Failure } from '../support/errors';
import { isScalarKind, Kind, KIND_COUNT, kindOf, LAST_COLUMN_KIND } from '../values/kinds';
import { Code, COUNT, hashOfAscii, MAGIC, NULL, OK, ROWS, VALUE } from './codes';
import { appendCount, closeCount, openCount } from './write';

/** For each kind, the index + 1 of its own entry, of its opt, and of its nullable opt. */
const known = memory.data(KIND_COUNT * 3 * 4, 4);
let out = changetype<ByteBuffer>(0);
let entries = 0;

/** With no layout the records have no fields. */
export function appendRecordsHeader(reply: ByteBuffer, layout: Layout | null, isCounted: bool): bool {
  if (layout && !isTyped(layout)) return fail(Failure.Internal, 'Each cell of a record needs a type.');
  out = reply;
  entries = 0;
  memory.fill(known, 0, KIND_COUNT * 3 * 4);
  out.push<u32>(MAGIC);
  const place = openCount(out);
  let result = wrap(Code.Vec, layout ? recordType(layout) : begin(Code.Record, 0));
  if (isCounted) result = pair(Code.Record, COUNT, Code.Nat64, ROWS, result);
  const root = begin(Code.Variant, 1);
  field(OK, result);
  closeCount(out, place, entries);
  out.push<u8>(1);
  reference(root);
  out.push<u8>(0);
  return true;
}

function isTyped(layout: Layout): bool {
  for (let i = 0; i < layout.count; i++) {
    const nested = layout.output(i).nested;
    if (!(nested ? isTyped(nested) : isScalarKind(kindOf(layout.output(i).type)))) return false;
  }
  return true;
}

function reference(type: i32): void {
  for (; type >= 0x40; type >>= 7) out.push<u8>((<u8>type) | 0x80);
  out.push<u8>((<u8>type) & 0x7f);
}

function field(hash: u32, type: i32): void {
  appendCount(out, hash);
  reference(type);
}

function begin(code: Code, fields: i32): i32 {
  reference(code);
  appendCount(out, fields);
  return entries++;
}

function wrap(code: Code, item: i32): i32 {
  reference(code);
  reference(item);
  return entries++;
}

function pair(code: Code, firstHash: u32, first: i32, secondHash: u32, second: i32): i32 {
  const type = begin(code, 2);
  field(firstHash, first);
  field(secondHash, second);
  return type;
}

function recordType(layout: Layout): i32 {
  for (let i = 0; i < layout.fieldCount; i++) layout.field(i).entry = fieldType(layout.field(i));
  const type = begin(Code.Record, layout.fieldCount);
  for (let i = 0; i < layout.fieldCount; i++) field(layout.field(i).hash, layout.field(i).entry);
  return type;
}

function fieldType(output: Output): i32 {
  const nested = output.nested;
  if (nested) return wrap(Code.Opt, output.isMany ? wrap(Code.Vec, recordType(nested)) : recordType(nested));
  const kind = kindOf(output.type);
  const memo = known + ((kind * 3 + 1 + <i32>output.isNullable) << 2);
  if (load<i32>(memo) == 0) {
    const value = valueType(kind);
    store<i32>(
      memo,
      1 + wrap(Code.Opt, output.isNullable ? pair(Code.Variant, NULL, Code.Null, VALUE, value) : value),
    );
  }
  return load<i32>(memo) - 1;
}

function valueType(kind: Kind): i32 {
  if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
  if (kind <= Kind.Int64) return Code.Int8 - (kind - Kind.Int8);
  if (kind <= Kind.Uint64) return Code.Nat8 - (kind - Kind.Uint8);
  if (kind == Kind.Nat) return Code.Nat;
  if (kind == Kind.Float) return Code.Float64;
  if (kind == Kind.Boolean) return Code.Bool;
  if (kind == Kind.Principal) return Code.Principal;
  if (kind == Kind.Text || kind == Kind.Decimal || kind == Kind.Json) return Code.Text;
  const memo = known + ((kind * 3) << 2);
  if (load<i32>(memo) == 0)
    store<i32>(
      memo,
      1 +
        (kind == Kind.Blob || kind == Kind.Uuid
          ? wrap(Code.Vec, Code.Nat8)
          : dateType(kind == Kind.DateTime)),
    );
  return load<i32>(memo) - 1;
}

function dateType(hasTime: bool): i32 {
  const type = begin(Code.Record, hasTime ? 8 : 3);
  field(hashOfAscii('day'), Code.Nat8);
  field(hashOfAscii('month'), Code.Nat8);
  if (hasTime) {
    field(hashOfAscii('microsecond'), Code.Nat32);
    field(hashOfAscii('hour'), Code.Nat8);
  }
  field(hashOfAscii('year'), Code.Nat16);
  if (hasTime) {
    field(hashOfAscii('minute'), Code.Nat8);
    field(hashOfAscii('second'), Code.Nat8);
    field(hashOfAscii('timezone_offset_minutes'), Code.Int16);
  }
  return type;
}

/** `variant { Ok : nat64 }`, up to the number. */
export function appendCountHeader(reply: ByteBuffer): void {
  out = reply;
  out.push<u32>(MAGIC);
  out.push<u8>(1);
  begin(Code.Variant, 1);
  field(OK, Code.Nat64);
  out.push<u8>(1);
  out.push<u16>(0);
}
