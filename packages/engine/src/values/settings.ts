import { Cell, fullHeader, nodeOf, Outcome, variant, vec, WIRE_KINDS } from '#protocol';
import { LIMITS } from '#schema';
import { Limit } from '../shared/limits.ts';
import { addBytes, type Payload } from './payload.ts';
import { KIND_CODES } from './type-code.ts';

const KERNEL_LIMITS: Readonly<Record<Limit, number>> = {
  [Limit.ListLength]: LIMITS.listLength,
  [Limit.RowBytes]: LIMITS.rowBytes,
  [Limit.RowsPerCall]: LIMITS.rowsPerCall,
  [Limit.CellsPerCall]: LIMITS.cellsPerCall,
  [Limit.TypeTableSize]: LIMITS.typeTableSize,
  [Limit.ValueDepth]: LIMITS.valueDepth,
  [Limit.ZeroSizedValues]: LIMITS.zeroSizedValues,
  [Limit.ShapeBytes]: LIMITS.shapeBytes,
  [Limit.InflatedBytes]: LIMITS.inflatedBytes,
  [Limit.ReplyBytes]: LIMITS.replyBytes,
};

const CELL_CASES = {
  ...WIRE_KINDS,
  absent: ['Null'],
  null: ['Null'],
  list: ['Row'],
  rows: ['Rows'],
} as const;

/** What kernel/javascript/configure.ts reads. */
export function settingPayload(): Payload {
  // Keys that are numbers come out in ascending order.
  const payload: Payload = Object.values(KERNEL_LIMITS);
  const cases = nodeOf(Cell).fields.map(({ name }) => name);
  for (const kind of Object.keys(KIND_CODES) as (keyof typeof KIND_CODES)[])
    payload.push(kind, cases.indexOf(CELL_CASES[kind][0]));
  for (const ok of [Outcome, vec(Outcome)]) addBytes(payload, fullHeader([variant({ Ok: ok })]));
  return payload;
}
