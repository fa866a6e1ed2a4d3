import type { Principal } from '@dfinity/principal';
import { openCell, type WireCell } from '../remote/wire-rows.ts';
import { printable } from '../wording.ts';
import { dateText, dateTimeText, type WireDate, type WireDateTime } from './dates.ts';

const hex = (bytes: unknown): string => Buffer.from(bytes as Uint8Array).toString('hex');

/** The text that reads back as the same value. NULL has none. */
export function cellText(cell: WireCell): string | undefined {
  const [kind, value] = openCell(cell);
  switch (kind) {
    case undefined:
      return undefined;
    case 'blob':
      return `0x${hex(value)}`;
    case 'uuid':
      return hex(value).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    case 'date':
      return dateText(value as WireDate);
    case 'dateTime':
      return dateTimeText(value as WireDateTime);
    case 'principal':
      return (value as Principal).toText();
    case 'int8':
    case 'int16':
    case 'int32':
    case 'int64':
    case 'uint8':
    case 'uint16':
    case 'uint32':
    case 'uint64':
    case 'nat':
    case 'float':
    case 'decimal':
    case 'boolean':
    case 'text':
    case 'json':
      return String(value);
    default:
      return kind satisfies never;
  }
}

/** How to write 64-bit integers: all as strings, or as numbers as far as every reader of JSON keeps them exact. */
export type WideIntegers = 'strings' | 'numbers';

function cellJson(cell: WireCell, wide: WideIntegers): string {
  const [kind, value] = openCell(cell);
  const text = cellText(cell);
  if (text === undefined) return 'null';
  const isBare =
    kind === 'boolean' ||
    Number.isFinite(value) ||
    (typeof value === 'bigint' && wide === 'numbers' && Number.isSafeInteger(Number(value))) ||
    // Only a one-line object or array is written as it is. Other JSON goes in a string, so that a JSON null
    // is not taken for SQL's NULL, and line breaks survive.
    (kind === 'json' && /^[[{].*[\]}]$/.test(text) && printable(text) === text);
  return isBare ? text : printable(JSON.stringify(text));
}

/** A JSON object on one line, less the cells that ask for a default. */
export function jsonRow(names: readonly string[], cells: readonly WireCell[], wide: WideIntegers): string {
  const fields = cells.flatMap((cell, index) =>
    'Default' in cell ? [] : `${printable(JSON.stringify(names[index]))}:${cellJson(cell, wide)}`,
  );
  return `{${fields.join(',')}}`;
}
