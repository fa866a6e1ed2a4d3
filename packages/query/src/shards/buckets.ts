import { hexToBytes, utf8ToBytes } from '@noble/hashes/utils';
import type { ScalarLiteral } from '#schema';

/** Tenants hash to this many buckets. Rows are placed by it and by `bucketOf`, so neither can ever change. */
export const BUCKETS = 4096;

/** The most that a bucket may hold, to be moved. Its rows enter their tables in one message, and leave them in one. */
export const MOST_BUCKET_ROWS = 100_000;
export const MOST_BUCKET_BYTES = 134_217_728;

/** An integer as its eight bytes, lowest first. A greater one as SQLite stores it: its length, then its bytes. */
function integerBytes(value: bigint): Uint8Array {
  if (value < 1n << 63n) {
    const bytes = new Uint8Array(8);
    new DataView(bytes.buffer).setBigInt64(0, value, true);
    return bytes;
  }
  const digits = value.toString(16);
  const length = Math.ceil(digits.length / 2);
  return Uint8Array.of(length, ...hexToBytes(digits.padStart(length * 2, '0')));
}

function storedBytes({ kind, value }: ScalarLiteral): Uint8Array {
  if (kind === 'principal') return value.toUint8Array();
  if (kind === 'uuid') return hexToBytes(value.replaceAll('-', ''));
  if (typeof value === 'number' || typeof value === 'bigint') return integerBytes(BigInt(value));
  return utf8ToBytes(typeof value === 'string' ? value : '');
}

/** FNV-1a, then MurmurHash3's last mix. The kernel's `cistern_bucket` gives the same for the stored value. */
export function bucketOf(tenant: ScalarLiteral): number {
  let hash = 0x811c9dc5;
  for (const byte of storedBytes(tenant)) hash = Math.imul(hash ^ byte, 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) & (BUCKETS - 1);
}

export type BucketRange = readonly [first: number, last: number];
/** In order, with a gap between each and the next. So equal sets of buckets are equal lists. */
export type BucketRanges = readonly BucketRange[];

export const countBuckets = (ranges: BucketRanges): number =>
  ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);

export const holdsRange = (ranges: BucketRanges, [from, to]: BucketRange): boolean =>
  ranges.some(([first, last]) => first <= from && to <= last);

export const withoutRange = (ranges: BucketRanges, [from, to]: BucketRange): BucketRanges =>
  ranges
    .flatMap(([first, last]): BucketRange[] => [
      [first, Math.min(last, from - 1)],
      [Math.max(first, to + 1), last],
    ])
    .filter(([first, last]) => first <= last);

export function withRange(ranges: BucketRanges, [from, to]: BucketRange): BucketRanges {
  const touching = ranges.filter(([first, last]) => first <= to + 1 && last >= from - 1);
  const ends = [from, to, ...touching.flat()];
  const joined: BucketRange = [Math.min(...ends), Math.max(...ends)];
  return [...ranges.filter((range) => !touching.includes(range)), joined].sort(([a], [b]) => a - b);
}
