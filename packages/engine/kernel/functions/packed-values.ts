// cistern_row and cistern_rows, for related rows; cistern_pack and cistern_unpack, for cursors.
// cistern_image and cistern_cell, for the rows in the change log.
import { sqlite3_aggregate_context } from '../sqlite';
import { noteLoggedBytes } from '../storage/commits';
import { addToLogTotal } from '../storage/log-total';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { Kind } from '../values/kinds';
import { pack, unpack } from '../values/packed';
import { Value, VALUE_BYTES } from '../values/value';
import { argument, misuse, raise, readArgument, setResult } from './context';

const CHECK_BYTES = 4;

const packed = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const value = changetype<Value>(memory.data(VALUE_BYTES, 8));
const chosen = changetype<Value>(memory.data(VALUE_BYTES, 8));

/** Every logged write packs its row, so a short one should take no further page. */
export function makeRoomForPacking(): void {
  packed.clearInCommonArea(512);
}

export function rowFunction(context: usize, count: i32, args: usize): void {
  if (!packArguments(count, args) || !setBlob(context, packed)) raise(context);
  packed.clear();
}

export function imageFunction(context: usize, count: i32, args: usize): void {
  if (!packArguments(count, args) || !setBlob(context, packed)) raise(context);
  noteLoggedBytes(packed.length);
  addToLogTotal(packed.length);
  packed.clear();
}

/** cistern_cell(image, index) is NULL if the image has no such value. */
export function cellFunction(context: usize, _count: i32, args: usize): void {
  if (!readArgument(args, 1)) return raise(context);
  let skipped = argument.integer;
  if (!readArgument(args, 0)) return raise(context);
  if (argument.kind != Kind.Blob) return;
  const end = argument.pointer + argument.length;
  let at = unpack(argument.pointer, end, chosen);
  for (; at != 0 && skipped > 0; skipped--) at = unpack(at, end, chosen);
  if (at != 0) setResult(context, chosen);
}

export function rowsStep(context: usize, _count: i32, args: usize): void {
  const rows = changetype<ByteBuffer | null>(sqlite3_aggregate_context(context, offsetof<ByteBuffer>()));
  if (rows && readArgument(args, 0)) {
    if (argument.kind != Kind.Null) pack(rows, argument);
    if (!rows.failed) return;
  }
  failOutOfMemory();
  raise(context);
}

/** SQLite calls it even when the statement has failed. */
export function rowsFinal(context: usize): void {
  const rows = changetype<ByteBuffer | null>(sqlite3_aggregate_context(context, 0));
  if (!rows || !rows.failed) setBlob(context, rows ? rows : packed);
  if (rows) rows.release();
}

export function packFunction(context: usize, count: i32, args: usize): void {
  const isPacked = packArguments(count, args);
  packed.push<u32>(checksum(packed.data, packed.length));
  if (!isPacked || !setBlob(context, packed)) raise(context);
  packed.clear();
}

export function unpackFunction(context: usize, count: i32, args: usize): void {
  if (!choose(count, args) || !setResult(context, chosen)) raise(context);
}

function packArguments(count: i32, args: usize): bool {
  for (let i = 0; i < count; i++) {
    if (!readArgument(args, i)) return false;
    pack(packed, argument);
  }
  return true;
}

function setBlob(context: usize, bytes: ByteBuffer): bool {
  return bytes.failed
    ? failOutOfMemory()
    : value.setBytes(Kind.Blob, bytes.data, bytes.length) && setResult(context, value);
}

/** FNV-1a. It shows damage. A caller who forges a valid cursor only chooses where its own page starts. */
function checksum(bytes: usize, length: i32): u32 {
  let hash: u32 = 0x811c9dc5;
  for (let i = 0; i < length; i++) hash = (hash ^ load<u8>(bytes + i)) * 0x01000193;
  return hash;
}

function choose(count: i32, args: usize): bool {
  if (!readArgument(args, 1)) return false;
  const wanted = argument.kind == Kind.Int64 ? argument.integer : -1;
  if (count == 3 && !readArgument(args, 2)) return false;
  const tag = argument.integer;
  if (!readArgument(args, 0)) return false;
  const length = argument.length - CHECK_BYTES;
  const end = argument.pointer + length;
  if (argument.kind != Kind.Blob || length < 0 || load<u32>(end) != checksum(argument.pointer, length))
    return badCursor();
  let index: i64 = 0;
  for (let at = argument.pointer; at < end; index++) {
    if ((at = unpack(at, end, value)) == 0) return badCursor();
    if (index == 0 && count == 3 && (value.kind != Kind.Int64 || value.integer != tag)) return badCursor();
    if (index == wanted) chosen.copy(value);
  }
  return <u64>wanted < <u64>index || badCursor();
}

function badCursor(): bool {
  return misuse(
    'The cursor is damaged, or comes from another table or ordering. Start again from the first page.',
  );
}
