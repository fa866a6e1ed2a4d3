import { Cell, fullHeader, nodeOf, Outcome, variant, vec, WIRE_KINDS } from '#protocol';
import { LIMITS } from '#schema';
import { addBytes, type Payload } from './payload.ts';
import { KINDS } from './type-code.ts';

/** In the order of `Limit` in kernel/values/settings.ts. */
const KERNEL_LIMITS = [
  'listLength',
  'rowBytes',
  'rowsPerCall',
  'cellsPerCall',
  'typeTableSize',
  'valueDepth',
  'zeroSizedValues',
  'shapeBytes',
  'replyBytes',
] as const;

const CELL_CASES = {
  ...WIRE_KINDS,
  absent: ['Null'],
  null: ['Null'],
  list: ['Row'],
  rows: ['Rows'],
} as const;

/** What kernel/javascript/configure.ts reads. */
export function settingPayload(): Payload {
  const payload: Payload = KERNEL_LIMITS.map((name) => LIMITS[name]);
  const cases = nodeOf(Cell).fields.map(({ name }) => name);
  for (const kind of Object.keys(KINDS) as (keyof typeof KINDS)[])
    payload.push(kind, cases.indexOf(CELL_CASES[kind][0]));
  for (const ok of [Outcome, vec(Outcome)]) addBytes(payload, fullHeader([variant({ Ok: ok })]));
  return payload;
}
