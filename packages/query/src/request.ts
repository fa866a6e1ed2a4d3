import { countOf, invalidQuery, optionsOf, type ColumnDef, type Literal, type Outcome } from '#schema';
import type { Operation, Step } from './model.ts';

/** A cell that holds a value. A `ColumnDef` is one. */
export type ValueCell = Pick<ColumnDef, 'name' | 'kind' | 'nullable' | 'codec'> & { readonly table?: string };

/** A cell that holds a related row, or related rows. */
export interface RelationCell {
  readonly name: string;
  readonly many: boolean;
  readonly cells: readonly CellType[];
}

export type CellType = ValueCell | RelationCell;

/** A call that is checked and built, but not yet run. */
export interface Request<Result = unknown> {
  /** @internal */
  readonly step: Step<Literal>;
  /** @internal */
  readonly writes: boolean;
  /** @internal What `read` takes each row to hold. Absent for raw SQL, whose rows may hold anything. */
  readonly cells: readonly CellType[] | undefined;
  /** @internal */
  read(outcome: Outcome): Result;
}

export function stepOf(table: string, operation: Operation<Literal>, expect: unknown): Step<Literal> {
  if (expect === undefined) return { operation };
  const range =
    typeof expect === 'number'
      ? { min: expect, max: expect }
      : optionsOf(table, 'expect', expect, ['min', 'max']);
  const min = countOf(table, 'expect', range.min ?? 0);
  const max = range.max === undefined ? undefined : countOf(table, 'expect', range.max);
  if (range.min === undefined && max === undefined) invalidQuery(table, 'expect needs a min or a max.');
  if (min > (max ?? min) || (max ?? min) >= 2 ** 32) {
    invalidQuery(table, 'The min of expect cannot be above its max, and both must be below 2^32.');
  }
  return { operation, expect: max === undefined ? { min } : { min, max } };
}
