import { Principal } from '@dfinity/principal';
import { KINDS, type ValueKind } from '#schema';
import type { ColumnShape } from '../remote/tables.ts';
import { wireCell, type WireCell } from '../remote/wire-rows.ts';
import { readDate, readDateTime, type DateOrder } from './dates.ts';
import { readInteger, readNumber, type NumberStyle } from './numbers.ts';

export interface Spelling extends NumberStyle {
  readonly dateOrder?: DateOrder | undefined;
}

type CellReader = (text: string, spelling: Spelling) => unknown;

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
    /^(?:true|t|yes|y|1)$/i.test(text) ||
    (/^(?:false|f|no|n|0)$/i.test(text) ? false : refuse('is neither true nor false')),
  date: (text, { dateOrder }) => readDate(text, dateOrder),
  dateTime: (text, { dateOrder }) => readDateTime(text, dateOrder),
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
