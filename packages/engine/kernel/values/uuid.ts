import { randomBytes } from '../support/random';
import { hexValue, putHex } from './hex';
import { UUID_BYTES } from './kinds';

export const UUID_TEXT_BYTES = 36;

const HYPHEN = 0x2d;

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
export function parseUuid(at: usize, length: i32, out: usize): bool {
  if (length != UUID_TEXT_BYTES && length != 2 * UUID_BYTES) return false;
  for (let i = 0; i < UUID_BYTES; i++, at += 2) {
    if (length == UUID_TEXT_BYTES && followsHyphen(i) && load<u8>(at++) != HYPHEN) return false;
    const byte = (hexValue(load<u8>(at)) << 4) | hexValue(load<u8>(at, 1));
    if (byte < 0) return false;
    store<u8>(out + i, byte);
  }
  return true;
}
