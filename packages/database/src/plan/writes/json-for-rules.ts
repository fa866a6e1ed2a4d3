// A rule such as a zod schema cannot be stopped safely, so a metered call's JSON is measured before a rule gets it.
import type { Engine } from '#engine';
import { failure, type ColumnDef } from '#schema';

/** Rules recurse, on a stack whose overflow would be a trap. */
const MOST_LEVELS = 64;
/** JSON of this length cannot have more levels, or many values. */
const SHORT_JSON = 2 * MOST_LEVELS;
/** About what zod spends on a value that it refuses. */
const INSTRUCTIONS_PER_VALUE = 50_000;

/** How many values a parsed document holds, or Infinity if it has more than `levels` levels. */
function countValues(value: object, levels: number): number {
  if (levels === 0) return Infinity;
  const parts: unknown[] = Array.isArray(value) ? value : Object.values(value);
  let count = parts.length;
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index];
    if (typeof part === 'object' && part !== null) count += countValues(part, levels - 1);
  }
  return count;
}

/** Throws unless the call can afford to give `value`, which was parsed from `text`, to the column's rules. */
export function admitJson(
  meter: Engine['meter'],
  { table, name }: ColumnDef,
  text: string,
  value: unknown,
): void {
  if (text.length <= SHORT_JSON || typeof value !== 'object' || value === null) return;
  const count = meter.interruptibly(() => countValues(value, MOST_LEVELS));
  if (count === Infinity) {
    const message = `A caller with no grant may nest the JSON of ${table}.${name} at most ${MOST_LEVELS} levels deep.`;
    throw failure('LIMIT_EXCEEDED', message, { table, column: name });
  }
  meter.check(count * INSTRUCTIONS_PER_VALUE);
}
