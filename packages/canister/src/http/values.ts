import { Principal } from '@dfinity/principal';
import { hexToBytes } from '@noble/hashes/utils';
import { baseLiteral, invalidValue, type ColumnDef, type ScalarLiteral } from '#schema';

/** A `+` that was not encoded arrives as a space, so a space may stand for the sign of the offset. */
const MOMENT =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(\.\d{1,3})?0*)?(?:Z|([ +-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/;
const FLOAT = /^[+-]?(?:Infinity|\d+(?:\.\d+)?(?:e[+-]?\d+)?)$/i;
const MOST_DIGITS = 100;

function momentOf(text: string): Date {
  const [, day, minute = '00:00', second = ':00', fraction = '.', sign = '+', hours = '00', minutes = '00'] =
    MOMENT.exec(text) ?? [];
  const local = `${day}T${minute}${second}${fraction.padEnd(4, '0')}Z`;
  // `Date` takes the 30th of February for a day in March.
  if (new Date(local).toISOString() !== local) throw new RangeError();
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  return new Date(Date.parse(local) - offset * 60_000);
}

function matching(pattern: RegExp, text: string): string {
  if (!pattern.test(text)) throw new RangeError();
  return text;
}

/** The way to read a value of the column's kind, and what to call one. A reader throws if it cannot. */
function readerOf({ kind }: ColumnDef): [read: (text: string) => unknown, expected: string] {
  switch (kind) {
    case 'text':
    case 'decimal':
    case 'date':
    case 'uuid':
      return [(text) => text, 'text'];
    case 'int8':
    case 'int16':
    case 'int32':
    case 'int64':
    case 'uint8':
    case 'uint16':
    case 'uint32':
    case 'uint64':
    case 'nat':
      return [(text) => BigInt(matching(new RegExp(`^-?\\d{1,${MOST_DIGITS}}$`), text)), 'a whole number'];
    case 'float':
      return [(text) => Number(matching(FLOAT, text)), 'a number'];
    case 'boolean':
      return [(text) => matching(/^(?:true|false)$/i, text).length === 'true'.length, 'true or false'];
    case 'blob':
      return [(text) => hexToBytes(matching(/^\\x/, text).slice(2)), '\\x and pairs of hexadecimal digits'];
    case 'dateTime':
      return [momentOf, 'a time such as 2026-01-31T12:00:00.500Z, no finer than a millisecond'];
    case 'principal':
      return [(text) => Principal.fromText(matching(/^[a-z\d-]{1,63}$/, text)), 'a principal'];
    case 'json':
      return [(text) => (JSON.parse(text), text), 'JSON'];
  }
}

/** A value in a URL, which has the form that replies give it, without quotes. */
export function literalOf(column: ColumnDef, text: string): ScalarLiteral {
  const [read, expected] = readerOf(column);
  let value: unknown;
  try {
    value = read(text);
  } catch {
    invalidValue(column, `must be ${expected}`);
  }
  return baseLiteral(column, column.kind, value);
}
