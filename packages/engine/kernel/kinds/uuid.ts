import { randomBytes } from '../support/random';
import { invalid } from '../values/faults';
import { hexValue, putHex } from '../values/hex';
import { Kind, Storage, storageOf } from '../values/kinds';
import { Value } from '../values/value';
import { readRoom, refuse } from './reading';

export const UUID_BYTES = 16;
export const UUID_TEXT_BYTES = 36;
export const UUID_FLAW = 'is not a UUID of 16 bytes';

const HYPHEN = 0x2d;

export function storeUuid(value: Value, type: i32, out: Value, room: usize): bool {
  if (value.length != UUID_BYTES) return invalid(UUID_FLAW);
  if (storageOf(type) != Storage.Text) return out.setBytes(Kind.Blob, value.pointer, UUID_BYTES);
  putUuid(room, value.pointer);
  return out.setBytes(Kind.Text, room, UUID_TEXT_BYTES);
}

export function readUuid(stored: Value, out: Value): bool {
  if (stored.kind == Kind.Text && parseUuid(stored.pointer, stored.length, readRoom))
    return out.setBytes(Kind.Uuid, readRoom, UUID_BYTES);
  if (stored.kind != Kind.Blob || stored.length != UUID_BYTES) return refuse(stored);
  return out.setBytes(Kind.Uuid, stored.pointer, UUID_BYTES);
}

/** Turns text from JavaScript into the value, whose bytes take less room than the text did. */
export function uuidFromText(value: Value): bool {
  const text = value.pointer;
  return parseUuid(text, value.length, text)
    ? value.setBytes(Kind.Uuid, text, UUID_BYTES)
    : value.setInvalid(Kind.Uuid);
}

function followsHyphen(byteIndex: i32): bool {
  return byteIndex >= 4 && byteIndex <= 10 && (byteIndex & 1) == 0;
}

/** Version 4. */
export function generateUuid(out: usize): void {
  randomBytes(out, UUID_BYTES);
  store<u8>(out, (load<u8>(out, 6) & 0x0f) | 0x40, 6);
  store<u8>(out, (load<u8>(out, 8) & 0x3f) | 0x80, 8);
}

export function putUuid(at: usize, uuid: usize): void {
  for (let i = 0; i < UUID_BYTES; i++) {
    if (followsHyphen(i)) store<u8>(at++, HYPHEN);
    at = putHex(at, uuid + i, 1);
  }
}

/** Takes either case, and all four hyphens or none. */
function parseUuid(at: usize, length: i32, out: usize): bool {
  if (length != UUID_TEXT_BYTES && length != 2 * UUID_BYTES) return false;
  for (let i = 0; i < UUID_BYTES; i++, at += 2) {
    if (length == UUID_TEXT_BYTES && followsHyphen(i) && load<u8>(at++) != HYPHEN) return false;
    const byte = (hexValue(load<u8>(at)) << 4) | hexValue(load<u8>(at, 1));
    if (byte < 0) return false;
    store<u8>(out + i, byte);
  }
  return true;
}
