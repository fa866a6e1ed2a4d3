// A key's value in bytes that sort as the values do. kernel/certified/labels.ts writes the same bytes.
import { hexToBytes, utf8ToBytes } from '@noble/hashes/utils';
import type { ColumnDef, ScalarLiteral } from '#schema';

/** No part of a label starts with this byte, so after a prefix it is above every label with that prefix. */
export const ABOVE = 0xff;

export function labelPart({ storage }: ColumnDef, literal: ScalarLiteral): number[] {
  switch (literal.kind) {
    case 'null':
      throw new TypeError('A key is never null.');
    case 'float':
      return floatPart(literal.value);
    case 'decimal':
      return decimalPart(literal.value);
    case 'date':
      return integerPart(BigInt(Date.parse(literal.value)) * 1000n);
    case 'dateTime': {
      // As in any filter, what is finer than the stored unit is dropped.
      const time = literal.value.getTime();
      return integerPart(BigInt(storage === 'seconds' ? Math.floor(time / 1000) * 1000 : time) * 1000n);
    }
    case 'text':
    case 'json':
      return escapedPart(utf8ToBytes(literal.value));
    case 'uuid':
      return escapedPart(hexToBytes(literal.value.replaceAll('-', '')));
    case 'principal':
      return escapedPart(literal.value.toUint8Array());
    case 'blob':
      return escapedPart(literal.value);
    default:
      return integerPart(BigInt(literal.value));
  }
}

function integerPart(integer: bigint): number[] {
  const bytes: number[] = [];
  for (let rest = integer; rest !== 0n && rest !== -1n; rest >>= 8n) bytes.unshift(Number(rest & 0xffn));
  return [integer < 0n ? 0x7f - bytes.length : 0x80 + bytes.length, ...bytes];
}

function floatPart(float: number): number[] {
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setFloat64(0, float === 0 ? 0 : float);
  return [1, ...bytes.map((byte, at) => (float < 0 ? ~byte : at === 0 ? byte | 0x80 : byte))];
}

function decimalPart(text: string): number[] {
  const [whole = '', fraction = ''] = text.replace(/^[+-]/, '').split('.');
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return [2];
  const point = 0x8000 + digits.length - fraction.length;
  const bytes = [
    point >> 8,
    point & 0xff,
    ...Array.from(digits.replace(/0+$/, ''), (digit) => Number(digit) + 1),
    0,
  ];
  return text.startsWith('-') ? [1, ...bytes.map((byte) => byte ^ 0xff)] : [3, ...bytes];
}

function escapedPart(bytes: Uint8Array): number[] {
  return [1, ...Array.from(bytes).flatMap((byte) => (byte === 0 ? [0, 1] : byte)), 0, 0];
}
