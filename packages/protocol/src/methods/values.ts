import type { ValueKind } from '#schema';
import { blob, named, operand, record, variant, vec, type CandidType } from '../candid/types.ts';

const DateType = named('Date', () => record({ year: 'nat16', month: 'nat8', day: 'nat8' }));

const DateTime = named('DateTime', () =>
  record({
    year: 'nat16',
    month: 'nat8',
    day: 'nat8',
    hour: 'nat8',
    minute: 'nat8',
    second: 'nat8',
    microsecond: 'nat32',
    timezone_offset_minutes: 'int16',
  }),
);

/** Each kind's tag in `Value`, and its Candid type. */
export const WIRE_KINDS: Readonly<Record<ValueKind, readonly [tag: string, type: CandidType]>> = {
  blob: ['Blob', blob],
  boolean: ['Boolean', 'bool'],
  date: ['Date', DateType],
  dateTime: ['DateTime', DateTime],
  decimal: ['Decimal', 'text'],
  float: ['Float', 'float64'],
  int8: ['Int8', 'int8'],
  int16: ['Int16', 'int16'],
  int32: ['Int32', 'int32'],
  int64: ['Int64', 'int64'],
  json: ['Json', 'text'],
  nat: ['Nat', 'nat'],
  principal: ['Principal', 'principal'],
  text: ['Text', 'text'],
  uint8: ['Uint8', 'nat8'],
  uint16: ['Uint16', 'nat16'],
  uint32: ['Uint32', 'nat32'],
  uint64: ['Uint64', 'nat64'],
  uuid: ['Uuid', blob],
};

export const scalar = (kind: ValueKind): CandidType => operand(kind, WIRE_KINDS[kind][1]);

function valueCases(): Record<string, CandidType> {
  const kinds = Object.keys(WIRE_KINDS) as ValueKind[];
  return { Null: 'null', ...Object.fromEntries(kinds.map((kind) => [WIRE_KINDS[kind][0], scalar(kind)])) };
}

export const Value = named('Value', () => operand('tagged', variant(valueCases())));
export const ValueList = operand('list', vec(Value));

/** A cell of a row to insert. */
export const Input = named('Input', () => operand('tagged', variant({ ...valueCases(), Default: 'null' })));

/** A cell of a result. */
export const Cell: CandidType = named('Cell', () =>
  variant({ ...valueCases(), Row: vec(Cell), Rows: vec(vec(Cell)) }),
);

export const nullable = (kind: ValueKind): CandidType =>
  operand('tagged', variant({ Null: 'null', Value: scalar(kind) }));

export const TransactionId = operand('transaction', 'nat');
