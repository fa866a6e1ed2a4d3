import { Principal } from '@dfinity/principal';
import { KIND_CHECKS, type ValueKind } from '#schema';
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

const READERS: Partial<Record<ValueKind, CellReader>> = {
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
    if (KIND_CHECKS.text.accept(text) === undefined) refuse('holds half of a surrogate pair');
    if (kind === 'json') parsed((): unknown => JSON.parse(text), 'is not JSON text');
    if (enumValues && !enumValues.includes(text)) refuse(`is not one of: ${enumValues.join(', ')}`);
    return wireCell(kind, text);
  }
  const reader = READERS[kind];
  if (reader) return wireCell(kind, reader(text.trim(), spelling));
  return wireCell(
    kind,
    KIND_CHECKS[kind].accept(readInteger(text.trim(), spelling)) ?? refuse(`is out of range for ${kind}`),
  );
}
