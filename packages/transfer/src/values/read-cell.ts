import { Principal } from '@dfinity/principal';
import { KINDS, type ValueKind } from '#schema';
import type { ColumnShape } from '../remote/tables.ts';
import { wireCell, type WireCell } from '../remote/wire-rows.ts';
import { readDate, readDateTime, type DateStyle } from './dates.ts';
import { NULL_ADVICE, readInteger, readNumber } from './numbers.ts';

/** How the numbers and dates of one column are written. */
export type Spelling = DateStyle;

type CellReader = (text: string, spelling: Spelling) => unknown;

// A spreadsheet writes its booleans in the language of its user.
const TRUE =
  /^(?:true|t|yes|y|1|on|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|sann|sand|tosi|prawda|pravda|igaz|истина|ja|oui|s[iíì]|sim|да|是|はい)$/iu;
const FALSE =
  /^(?:false|f|no|n|0|off|falsch|faux|falso|onwaar|falskt|usann|falsk|epätosi|fałsz|nepravda|hamis|ложь|nein|nee|nej|non|não|нет|否|いいえ)$/iu;

function refuse(reason: string): never {
  throw new Error(reason);
}

function parsed<Value>(parse: () => Value, reason: string): Value {
  try {
    return parse();
  } catch {
    return refuse(reason);
  }
}

function readFloat(text: string, spelling: Spelling): number {
  if (/^[+-]?inf(?:inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  const value = Number(readNumber(text, spelling));
  return Number.isFinite(value) ? value : refuse('is too large for a float');
}

const integerReader =
  (kind: ValueKind): CellReader =>
  (text, spelling) =>
    KINDS[kind].accept(readInteger(text, spelling)) ?? refuse(`is out of range for ${kind}`);

/** Each is given trimmed text. Text and JSON keep their white space, so they are read apart. */
const READERS: Readonly<Record<Exclude<ValueKind, 'text' | 'json'>, CellReader>> = {
  int8: integerReader('int8'),
  int16: integerReader('int16'),
  int32: integerReader('int32'),
  int64: integerReader('int64'),
  uint8: integerReader('uint8'),
  uint16: integerReader('uint16'),
  uint32: integerReader('uint32'),
  uint64: integerReader('uint64'),
  nat: integerReader('nat'),
  float: readFloat,
  decimal: readNumber,
  boolean: (text) =>
    TRUE.test(text) ||
    (FALSE.test(text) ? false : refuse(`is neither true nor false. Write one of those. ${NULL_ADVICE}`)),
  date: readDate,
  dateTime: readDateTime,
  blob: (text) =>
    /^[0\\]x[\da-f]*$/i.test(text) && text.length % 2 === 0
      ? Buffer.from(text.slice(2), 'hex')
      : refuse('is not a blob. Write its bytes in hex, after 0x'),
  uuid(text) {
    const hex = text.replace(/^\{|\}$|-/g, '');
    return /^[\da-f]{32}$/i.test(hex) ? Buffer.from(hex, 'hex') : refuse('is not a UUID');
  },
  principal: (text) => parsed(() => Principal.fromText(text.toLowerCase()), 'is not a principal'),
};

/** A value from its text. Throws an Error whose message follows the value. */
export function readCell({ kind, enumValues }: ColumnShape, text: string, spelling: Spelling): WireCell {
  if (kind === 'text' || kind === 'json') {
    if (KINDS.text.accept(text) === undefined) refuse('holds half of a surrogate pair');
    if (kind === 'json') parsed((): unknown => JSON.parse(text), 'is not JSON text');
    if (enumValues && !enumValues.includes(text)) refuse(`is not one of: ${enumValues.join(', ')}`);
    return wireCell(kind, text);
  }
  return wireCell(kind, READERS[kind](text.trim(), spelling));
}
