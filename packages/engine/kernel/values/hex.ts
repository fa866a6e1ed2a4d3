import { ByteBuffer } from '../support/buffer';

/** -1 for anything but a hexadecimal digit. */
export function hexValue(character: i32): i32 {
  if (<u32>(character - 0x30) < 10) return character - 0x30;
  const letter = (character | 0x20) - 0x61;
  return <u32>letter < 6 ? letter + 10 : -1;
}

/** Returns the address after the digits. */
export function putHex(at: usize, source: usize, length: i32): usize {
  for (let i = 0; i < length; i++, at += 2) {
    const byte = <i32>load<u8>(source + i);
    store<u8>(at, hexDigit(byte >> 4));
    store<u8>(at, hexDigit(byte & 15), 1);
  }
  return at;
}

export function appendQuotedHex(out: ByteBuffer, source: usize, length: i32): void {
  const at = out.extend(2 * length + 2);
  if (at == 0) return;
  store<u8>(at, 0x22);
  store<u8>(putHex(at + 1, source, length), 0x22);
}

function hexDigit(value: i32): i32 {
  return value + (value < 10 ? 0x30 : 0x57);
}
