// Reads what the kernel's `cistern_pack` writes: a tag, the stored values of a row's order, and a checksum.
import { bytesToHex } from '@noble/hashes/utils';
import { failure } from '#schema';
import type { SortValue } from './sort-values.ts';

/** The tags from 0 to 8 are integers of that many bytes. */
const NULL = 9;
const FLOAT = 10;
const TEXT = 11;
const BLOB = 12;
const CHECKSUM_BYTES = 4;

function unreadable(): never {
  throw failure('MALFORMED_MESSAGE', 'A shard has sent a cursor that cannot be read.');
}

export function cursorValues(cursor: Uint8Array): SortValue[] {
  const end = cursor.length - CHECKSUM_BYTES;
  let at = 0;

  const take = (length: number): Uint8Array =>
    length <= end - at ? cursor.subarray(at, (at += length)) : unreadable();

  function takeLength(): number {
    let length = 0;
    for (let weight = 1; ; weight *= 0x80) {
      const [byte = 0] = take(1);
      length += (byte & 0x7f) * weight;
      if (byte < 0x80) return length;
    }
  }

  function takeValue(): SortValue {
    const [tag = 0] = take(1);
    if (tag === NULL) return null;
    if (tag === FLOAT) return new DataView(cursor.buffer, take(8).byteOffset).getFloat64(0, true);
    // SQLite sorts all text before all blobs.
    if (tag === TEXT || tag === BLOB) return (tag === TEXT ? 'a' : 'b') + bytesToHex(take(takeLength()));
    if (tag > BLOB) return unreadable();
    const bits = take(tag).reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
    return BigInt.asIntN(tag * 8, bits);
  }

  const values: SortValue[] = [];
  takeValue();
  while (at < end) values.push(takeValue());
  return values;
}
