// The forms of single values. Each lists the kinds of column whose every value it can hold.
import { scalar, type CandidType } from '#protocol';
import { AS_NUMBER, type CellType } from '#query';
import type { ValueKind } from '#schema';
import { mismatch, type Form } from './form.ts';

/** `count` is a count or a sum, which SQLite gives as an int64 and JavaScript as a number. */
type Source = ValueKind | 'count';

const taking =
  (sources: readonly Source[]): Form['takes'] =>
  (cell: CellType) => {
    if ('cells' in cell || cell.nullable) return false;
    return cell.codec ? cell.codec === AS_NUMBER && sources.includes('count') : sources.includes(cell.kind);
  };

type Primitive = CandidType & string;
type Fits = (value: never) => boolean;

/** Only `int` has no kind of its own. */
const KIND_OF_PRIMITIVE: Readonly<Partial<Record<Primitive, ValueKind>>> = {
  bool: 'boolean',
  float64: 'float',
  int32: 'int32',
  nat32: 'uint32',
  int64: 'int64',
  nat64: 'uint64',
  nat: 'nat',
};

function plain(
  type: Primitive,
  expected: string,
  fits: Fits,
  fromWire: (wire: never) => unknown,
  sources: readonly Source[],
): Form {
  return {
    type,
    kind: KIND_OF_PRIMITIVE[type] ?? 'int64',
    toWire: (value) => (fits(value as never) ? value : mismatch(expected)),
    fromWire: (wire) => fromWire(wire as never),
    takes: taking(sources),
  };
}

function operand(kind: ValueKind, expected: string, fits: Fits, sources: readonly Source[] = [kind]): Form {
  return {
    type: scalar(kind),
    kind,
    toWire: (value) => (fits(value as never) ? { kind, value } : mismatch(expected)),
    fromWire: (wire, reader) => reader.operand(wire as never),
    takes: taking(sources),
  };
}

function integer(type: Primitive, least: number, most: number, sources: readonly Source[]): Form {
  const fits = (value: number): boolean => Number.isInteger(value) && value >= least && value <= most;
  return plain(type, `a whole number from ${least} to ${most}`, fits, Number, sources);
}

function bigInteger(type: Primitive, isSigned: boolean, bits: bigint, sources: readonly Source[]): Form {
  const [least, end] = [isSigned ? -(2n ** 63n) : 0n, 2n ** bits];
  const fits = (value: unknown): boolean => typeof value === 'bigint' && value >= least && value < end;
  const expected = `a bigint from ${isSigned ? '-2^63' : '0'} to 2^${String(bits)} - 1`;
  return plain(type, expected, fits, BigInt, sources);
}

const is =
  (type: string): Fits =>
  (value) =>
    typeof value === type;

const isDate = (value: unknown): boolean =>
  value instanceof Date && value.getUTCFullYear() >= 0 && value.getUTCFullYear() <= 9999;

/** Not `instanceof`: @icp-sdk/core has a Principal class of its own. */
export const isPrincipal = (value: unknown): boolean =>
  (value as { _isPrincipal?: unknown } | null | undefined)?._isPrincipal === true;

const UNSIGNED: readonly Source[] = ['uint8', 'uint16', 'uint32'];
const WITHIN_INT32: readonly Source[] = ['int8', 'int16', 'int32', 'uint8', 'uint16'];
const WHOLE: readonly Source[] = [...WITHIN_INT32, 'uint32', 'count'];
const SAFE = Number.MAX_SAFE_INTEGER;

export const SCALARS = {
  text: operand('text', 'a string', is('string'), ['text', 'decimal', 'date', 'uuid']),
  blob: operand('blob', 'a Uint8Array', (value: unknown) => value instanceof Uint8Array),
  dateTime: operand('dateTime', 'a Date in the years 0 to 9999', isDate),
  principal: operand('principal', 'a Principal', isPrincipal),
  bool: plain('bool', 'a boolean', is('boolean'), Boolean, ['boolean']),
  float: plain('float64', 'a number', is('number'), Number, [...WHOLE, 'float']),
  int32: integer('int32', -(2 ** 31), 2 ** 31 - 1, WITHIN_INT32),
  uint32: integer('nat32', 0, 2 ** 32 - 1, UNSIGNED),
  safeint: integer('int64', -SAFE, SAFE, WHOLE),
  int64: bigInteger('int64', true, 63n, ['int64']),
  uint64: bigInteger('nat64', false, 64n, ['uint64']),
  int: bigInteger('int', true, 256n, ['int64', 'uint64', 'nat']),
  nat: bigInteger('nat', false, 256n, ['uint64', 'nat']),
} as const;

/** A value that carries no information. Whatever is given for `undefined` is dropped. */
export const nothing = (value: null | undefined): Form => ({
  type: 'null',
  toWire: (given) => (value === null && given !== null ? mismatch('null') : null),
  fromWire: () => value,
});
