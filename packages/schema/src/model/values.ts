import type { Principal } from '@dfinity/principal';

/** The JavaScript form of each kind of value, before a column's own decoding (JSON, custom types). */
export interface BaseValues {
  int8: number;
  int16: number;
  int32: number;
  int64: bigint;
  uint8: number;
  uint16: number;
  uint32: number;
  uint64: bigint;
  nat: bigint;
  float: number;
  /** Plain digits, such as '65.43'. */
  decimal: string;
  text: string;
  boolean: boolean;
  blob: Uint8Array;
  /** 'YYYY-MM-DD'. */
  date: string;
  dateTime: Date;
  /** Lower case, with hyphens. */
  uuid: string;
  /** JSON text. */
  json: string;
  principal: Principal;
}

export type ValueKind = keyof BaseValues;
export type BaseValue = BaseValues[ValueKind] | null;

/**
 * How a kind that has more than one stored form lies in SQLite.
 *
 * - date, dateTime: `text` ('2026-01-31 12:00:00.5', as CURRENT_TIMESTAMP and without trailing zeros; the
 *   default), `iso` ('2026-01-31T12:00:00.500Z'), or a number in the unit named.
 * - uuid: `blob` (the default) or `text`.
 * - decimal: `numeric` (INTEGER or REAL, exact up to 15 digits) or `blob` (sorts by value, up to 38 digits).
 */
export type Storage =
  'text' | 'iso' | 'seconds' | 'milliseconds' | 'microseconds' | 'julian' | 'blob' | 'numeric';

/** All that is needed to convert a value to its stored form and back. */
export interface ValueType {
  readonly kind: ValueKind;
  readonly storage?: Storage;
  /** The most digits of a decimal, and the most of them after the point. */
  readonly precision?: number;
  readonly scale?: number;
}

export type ScalarLiteral =
  | { [Kind in ValueKind]: { readonly kind: Kind; readonly value: BaseValues[Kind] } }[ValueKind]
  | { readonly kind: 'null'; readonly value: null };

/** A value in a request, as JavaScript holds it. In a row, `undefined` asks for the column's default. */
export type Literal =
  | ScalarLiteral
  | { readonly kind: 'list'; readonly value: readonly ScalarLiteral[] }
  | { readonly kind: 'rows'; readonly value: readonly (readonly (ScalarLiteral | undefined)[])[] };

/** A value in a request, as the kernel holds it: its place among the request's values, and its kind. */
export type Slot = readonly [index: number, kind: Literal['kind']];

/** A cell of a result: a value, a related row (null when there is none), or related rows. */
export type Cell = BaseValue | Cell[];

/** The result of one operation. `count` is the rows changed by a write, or returned by a read. */
export interface Outcome {
  readonly count: number;
  /** The chosen columns in the order asked for, then the relations in that order, then the cursor. */
  readonly rows: Cell[][];
  /** The names of the cells. Raw SQL needs them, as only the database knows them. */
  readonly columns?: readonly string[];
}
