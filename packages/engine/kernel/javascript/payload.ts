// Reads what src/values/payload.ts writes: a flat JSON array of integers, strings and nulls, with bytes attached.
// The text comes from JSON.stringify, so it is not checked. src/values/written-rows.ts writes one more form of string.
import { MOST_FIELDS } from '../../src/shared/payload-fields';
import { unquote } from '../json/strings';
import { BACKSLASH, CLOSE_ARRAY, COMMA, QUOTE } from '../json/syntax';
import { inputLength, inputPointer } from '../mailbox';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { parseInteger } from '../support/text';
import { Arena } from '../values/arena';
import { Kind } from '../values/kinds';
import { HIGH_BITS } from '../values/utf8';
import { Value } from '../values/value';

/** `#`, which the length in UTF-16 units follows, then a comma, and the text with no quotes or escapes. */
const COUNTED_TEXT = 0x23;

const attached = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const fields = memory.data(MOST_FIELDS * 4, 4);
let attachedRead = 0;
/** Just after a bracket or a comma. */
let next: usize = 0;

/** Keeps the input for the next call's payload. */
export function attachInput(): bool {
  attached.clear();
  attached.append(inputPointer(), inputLength());
  return !attached.failed || failOutOfMemory();
}

export function openPayload(): void {
  next = inputPointer() + 1;
  attachedRead = 0;
}

export function closePayload(): void {
  attached.clear();
}

export function markPayload(): u64 {
  return ((<u64>attachedRead) << 32) | next;
}

export function rewindPayload(mark: u64): void {
  next = <usize>mark;
  attachedRead = <i32>(mark >> 32);
}

export function isAtText(): bool {
  return load<u8>(next) == QUOTE || load<u8>(next) == COUNTED_TEXT;
}

/** Passes over a null, if one is next. */
export function skipNull(): bool {
  if (load<u8>(next) != 0x6e) return false;
  next += 5;
  return true;
}

export function nextInt64(): i64 {
  let at = next;
  const integer = parseInteger(at);
  while (load<u8>(at) != COMMA && load<u8>(at) != CLOSE_ARRAY) at++;
  next = at + 1;
  return integer;
}

export function nextInteger(): i32 {
  return <i32>nextInt64();
}

/** Reads a record of src/shared/payload-fields.ts. `fieldAt` gives its fields until the next one is read. */
export function nextRecord(count: i32): void {
  for (let at = fields, end = fields + (count << 2); at < end; at += 4) store<i32>(at, nextInteger());
}

@inline
export function fieldAt(place: i32): i32 {
  return load<i32>(fields + (place << 2));
}

/** The text is followed by a NUL, which its length leaves out. */
export function nextText(out: Value, arena: Arena): bool {
  if (load<u8>(next) == COUNTED_TEXT) return nextCountedText(out, arena);
  const start = next;
  let at = start + 1;
  let hasEscapes = false;
  for (let character = load<u8>(at); character != QUOTE; character = load<u8>(++at)) {
    if (character != BACKSLASH) continue;
    hasEscapes = true;
    at++;
  }
  next = at + 2;
  let length = <i32>(at - start) - 1;
  const text = arena.take(length + 1);
  if (text == 0) return false;
  if (hasEscapes) length = unquote(start, text);
  else memory.copy(text, start + 1, length);
  store<u8>(text + length, 0);
  return out.setBytes(Kind.Text, text, length);
}

function nextCountedText(out: Value, arena: Arena): bool {
  next++;
  let units = nextInteger();
  const start = next;
  let at = start;
  for (; units >= 8 && (load<u64>(at) & HIGH_BITS) == 0; units -= 8) at += 8;
  while (units > 0) {
    const lead = load<u8>(at);
    at += lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    units -= lead < 0xf0 ? 1 : 2;
  }
  next = at + 1;
  const length = <i32>(at - start);
  const text = arena.take(length + 1);
  if (text == 0) return false;
  memory.copy(text, start, length);
  store<u8>(text + length, 0);
  return out.setBytes(Kind.Text, text, length);
}

/** A length among the payload, and that many of the attached bytes. */
export function nextBytes(out: Value, arena: Arena): bool {
  const length = nextInteger();
  const bytes = arena.copyOf(attached.data + attachedRead, length);
  attachedRead += length;
  return bytes != 0 && out.setBytes(Kind.Blob, bytes, length);
}
