import { Principal } from '@dfinity/principal';
import type { BaseValue, Cell, Literal } from '#schema';
import type { Output } from './statement.ts';

// Finishes what kernel/javascript/results.ts writes. JSON.parse alone gives most kinds their final form.

type Reviver = (parsed: never, blobs: Uint8Array) => BaseValue;
type Range = [start: number, end: number];

const toBigint = (parsed: number | string): bigint => BigInt(parsed);
const toBytes = (range: Range, blobs: Uint8Array): Uint8Array => blobs.slice(range[0], range[1]);

const REVIVERS: Readonly<Record<Literal['kind'], Reviver | undefined>> = {
  int64: toBigint,
  uint64: toBigint,
  nat: toBigint,
  dateTime: (time: number) => new Date(time),
  blob: toBytes,
  principal: (range: Range, blobs) => Principal.fromUint8Array(toBytes(range, blobs)),
  int8: undefined,
  int16: undefined,
  int32: undefined,
  uint8: undefined,
  uint16: undefined,
  uint32: undefined,
  float: undefined,
  decimal: undefined,
  text: undefined,
  boolean: undefined,
  date: undefined,
  uuid: undefined,
  json: undefined,
  null: undefined,
  list: undefined,
  rows: undefined,
};

function reviveUntyped(parsed: number | string | [number | string] | Range, blobs: Uint8Array): BaseValue {
  if (typeof parsed !== 'object') return parsed;
  return parsed.length === 1 ? BigInt(parsed[0]) : toBytes(parsed, blobs);
}

export function reviveValue(parsed: unknown, kind: Literal['kind'], blobs: Uint8Array): BaseValue {
  const revive = REVIVERS[kind];
  return revive && parsed !== null ? revive(parsed as never, blobs) : (parsed as BaseValue);
}

/** Changes the rows in place, a column at a time, and visits only the columns that need it. */
export function reviveRows(
  rows: Cell[][],
  blobs: Uint8Array,
  layouts: readonly (readonly Output[])[] | undefined,
  layout = 0,
): void {
  const outputs = layouts?.[layout];
  const width = rows[0]?.length ?? 0;
  for (let column = 0; column < width; column++) {
    const output = outputs?.[column];
    if (output && 'layout' in output) {
      const cells = rows.map((row) => row[column] as Cell[] | null);
      const nested = output.many ? cells.flat() : cells.filter((cell) => cell !== null);
      reviveRows(nested as Cell[][], blobs, layouts, output.layout);
      continue;
    }
    const revive = output?.type ? REVIVERS[output.type.kind] : reviveUntyped;
    if (!revive) continue;
    for (let index = 0, { length } = rows; index < length; index += 1) {
      const row = rows[index] as Cell[];
      const cell = row[column];
      if (cell !== null) row[column] = revive(cell as never, blobs);
    }
  }
}
