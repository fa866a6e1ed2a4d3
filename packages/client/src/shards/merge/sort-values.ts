// Values in a form that JavaScript compares as SQLite compares the stored ones.
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils';
import { extraMicroseconds } from '#protocol';
import type { Cell, ScalarLiteral, ValueKind } from '#schema';
import { toUnits } from './decimals.ts';

/** A string here is always ASCII, with no comma. */
export type SortValue = null | number | bigint | string;

export function sortValueOf(kind: ValueKind, cell: Cell): SortValue {
  if (cell === null) return null;
  const literal = { kind, value: cell } as ScalarLiteral;
  switch (literal.kind) {
    case 'text':
    case 'json':
      // JavaScript's own order is that of UTF-16, which puts an emoji before U+FFFD.
      return bytesToHex(utf8ToBytes(literal.value));
    case 'blob':
      return bytesToHex(literal.value);
    case 'principal':
      return bytesToHex(literal.value.toUint8Array());
    case 'decimal':
      return toUnits(literal.value);
    case 'boolean':
      return Number(literal.value);
    case 'dateTime':
      return BigInt(literal.value.getTime()) * 1000n + BigInt(extraMicroseconds.get(literal.value) ?? 0);
    default:
      return literal.value;
  }
}

const rankOf = (value: SortValue): number => (value === null ? 0 : typeof value === 'string' ? 2 : 1);

/** NULL is the least, and numbers come before strings. */
export function compareValues(a: SortValue, b: SortValue): number {
  if (a === null || b === null || rankOf(a) !== rankOf(b)) return rankOf(a) - rankOf(b);
  return a < b ? -1 : Number(a > b);
}

/** Equal just for equal lists of values. */
export const identityOf = (values: readonly SortValue[]): string =>
  values.map((value) => (value === null ? '' : `=${value}`)).join();
