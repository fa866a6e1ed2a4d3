// Each scalar reads its input into the form that `BaseValues` gives the kinds of its columns.
import { Principal } from '@dfinity/principal';
import { KINDS, type ValueKind } from '#schema';
import type { ScalarType } from './types.ts';

type Readers = Pick<ScalarType, 'fromJson' | 'fromNumber' | 'fromText'>;

const builtIn = (name: string, expected: string, readers: Readers): ScalarType => ({
  kind: 'SCALAR',
  name,
  expected,
  ...readers,
});

const custom = (name: string, expected: string, readers: Readers): ScalarType => ({
  ...builtIn(name, expected, readers),
  description: `${expected.charAt(0).toUpperCase()}${expected.slice(1)}.`,
});

const smallInteger = (kind: 'int32' | 'uint32'): Readers => ({
  fromJson: KINDS[kind].accept,
  fromNumber: (digits, isInteger) => (isInteger ? KINDS[kind].accept(Number(digits)) : undefined),
});

/** No column holds more digits than this, and reading a great many would take long. */
const WHOLE_NUMBER = /^-?\d{1,100}$/;
export const bigintOf = (text: string): bigint | undefined =>
  WHOLE_NUMBER.test(text) ? BigInt(text) : undefined;

export function principalOf(text: unknown): Principal | undefined {
  if (typeof text !== 'string' || !/^[a-z2-7-]{8,63}$/.test(text)) return undefined;
  try {
    return Principal.fromText(text);
  } catch {
    return undefined;
  }
}

const INSTANT =
  /^(\d{4}-\d\d-\d\d)(?:T(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d))?$/;

function instantOf(text: unknown): Date | undefined {
  if (typeof text !== 'string' || !KINDS.date.accept(INSTANT.exec(text)?.[1])) return undefined;
  // Engines differ in how they round a finer fraction.
  return KINDS.dateTime.accept(new Date(text.replace(/(\.\d{3})\d+/, '$1')));
}

const BYTES_PER_STEP = 1024;

function bytesOf(value: unknown): Uint8Array | undefined {
  if (typeof value === 'string')
    return KINDS.text.accept(value) === undefined ? undefined : new TextEncoder().encode(value);
  if (!Array.isArray(value)) return undefined;
  // Native functions check many items in one step, and a budget can stop the call between two steps.
  for (let start = 0; start < value.length; start += BYTES_PER_STEP) {
    const items = value.slice(start, start + BYTES_PER_STEP) as number[];
    if (!items.every(Number.isInteger) || Math.min(...items) < 0 || Math.max(...items) > 255)
      return undefined;
  }
  return new Uint8Array(value as number[]);
}

function decimalOf(value: unknown): string | undefined {
  // A number of more digits may have been rounded on its way here.
  const isExact =
    typeof value === 'number' && Number(value.toPrecision(15)) === value && Math.abs(value) < 1e15;
  return KINDS.decimal.accept(isExact ? String(value) : value);
}

export const STRING = builtIn('String', 'a string', { fromJson: KINDS.text.accept });
export const BOOLEAN = builtIn('Boolean', 'true or false', { fromJson: KINDS.boolean.accept });
export const INT = builtIn('Int', KINDS.int32.expected, smallInteger('int32'));
export const FLOAT = builtIn('Float', 'a number', { fromJson: KINDS.float.accept, fromNumber: Number });
export const ID = builtIn('ID', 'a string, or a whole number below 2^53', {
  fromJson: (value) => (Number.isSafeInteger(value) ? String(value) : KINDS.text.accept(value)),
  fromNumber: (digits, isInteger) => (isInteger ? digits : undefined),
});

const BIG_INT = custom('BigInt', 'a whole number in a string. Input below 2^53 may be a number', {
  fromJson: (value) => (typeof value === 'string' ? bigintOf(value) : KINDS.int64.accept(value)),
  fromNumber: bigintOf,
});
export const BLOB = custom('Blob', 'a list of bytes. Input may be a string, which stands for its UTF-8', {
  fromJson: bytesOf,
  fromText: (json) => (json.startsWith('[') ? bytesOf(JSON.parse(json)) : undefined),
});
export const JSON_VALUE = custom('JSON', 'any JSON value', {
  fromJson: (value) => JSON.stringify(value),
  fromNumber: (digits) => digits,
  fromText: (json) => json,
});

export const SCALARS: Readonly<Record<ValueKind, ScalarType>> = {
  int8: INT,
  int16: INT,
  int32: INT,
  uint8: INT,
  uint16: INT,
  uint32: custom('UnsignedInt', KINDS.uint32.expected, smallInteger('uint32')),
  int64: BIG_INT,
  uint64: BIG_INT,
  nat: BIG_INT,
  float: FLOAT,
  decimal: custom(
    'Decimal',
    'a decimal in a string, such as "65.43". Input of up to 15 digits may be a number',
    {
      fromJson: decimalOf,
      fromNumber: KINDS.decimal.accept,
    },
  ),
  text: STRING,
  boolean: BOOLEAN,
  blob: BLOB,
  date: custom('CalendarDate', 'a date that exists, such as "2026-01-31"', { fromJson: KINDS.date.accept }),
  dateTime: custom('Date', 'a time with its offset, such as "2026-01-31T12:00:00.000Z"', {
    fromJson: instantOf,
  }),
  uuid: custom('UUID', KINDS.uuid.expected, { fromJson: KINDS.uuid.accept }),
  json: JSON_VALUE,
  principal: custom('Principal', 'the text of a principal', { fromJson: principalOf }),
};

/** Whether its numbers go out as strings. */
export const isQuoted = ({ name }: { readonly name: string }): boolean =>
  name === 'ID' || name === 'BigInt' || name === 'Decimal';
