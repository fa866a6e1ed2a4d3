// A principal's text: its CRC-32 and its bytes, in base 32, with a hyphen after each five characters.
import { ByteBuffer } from '../support/buffer';

const HYPHEN: u8 = 0x2d;
const CHECKSUM_BYTES = 4;

export function appendPrincipalText(out: ByteBuffer, bytes: usize, length: i32): void {
  let pending = <u64>crc32(bytes, length);
  let pendingBits = 8 * CHECKSUM_BYTES;
  for (let read = 0, written = 0; read < length || pendingBits > 0; written++) {
    if (pendingBits < 5) {
      // The last character is filled up with zeros.
      const added = read < length ? 8 : 5 - pendingBits;
      pending = (pending << added) | (read < length ? <u64>load<u8>(bytes + read++) : 0);
      pendingBits += added;
    }
    pendingBits -= 5;
    const digit = <u8>((pending >> pendingBits) & 31);
    if (written > 0 && written % 5 == 0) out.push<u8>(HYPHEN);
    out.push<u8>(digit < 26 ? 0x61 + digit : 0x32 + digit - 26);
  }
}

/** A bit at a time, since a table would cost more in page charges than it saves. */
function crc32(bytes: usize, length: i32): u32 {
  let crc: u32 = 0xffffffff;
  for (let i = 0; i < length; i++) {
    crc ^= load<u8>(bytes + i);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}
