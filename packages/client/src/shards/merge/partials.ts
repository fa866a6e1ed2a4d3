// What each shard must work out for an aggregate, and how those parts make the whole.
import type { AggregateFunction, ValueCell } from '#query';
import type { Cell } from '#schema';
import type { JoinedTables } from './joined-tables.ts';
import { compareValues, sortValueOf } from './sort-values.ts';
import { addIntegers, averageOf, sumKindOf, sumOf } from './totals.ts';

export interface Part {
  readonly aggregate: AggregateFunction;
  readonly cell: ValueCell;
}

export interface SplitAggregate {
  readonly parts: readonly Part[];
  /** Takes, for each part, the shards' values other than NULL. */
  readonly combine: (values: readonly (readonly Cell[])[]) => Cell;
}

function extreme({ kind }: ValueCell, values: readonly Cell[], sign: number): Cell {
  const isBeyond = (a: Cell, b: Cell): boolean =>
    sign * compareValues(sortValueOf(kind, a), sortValueOf(kind, b)) > 0;
  return values.reduce((best, value) => (isBeyond(value, best) ? value : best), values[0] ?? null);
}

/** A count of different values is added up only if no two shards can have the same one. */
export function splitAggregate(
  tables: JoinedTables,
  aggregate: AggregateFunction,
  cell: ValueCell,
): SplitAggregate {
  if ('Avg' in aggregate) {
    const column = tables.column(aggregate.Avg);
    return {
      parts: [
        { aggregate: { Sum: aggregate.Avg }, cell: { ...cell, kind: sumKindOf(column) } },
        { aggregate: { Count: aggregate.Avg }, cell: { ...cell, kind: 'int64' } },
      ],
      combine: ([sums = [], counts = []]) => averageOf(column, sums, addIntegers(counts)),
    };
  }
  return {
    parts: [{ aggregate, cell }],
    combine([values = []]) {
      if ('Sum' in aggregate) return sumOf(tables.column(aggregate.Sum), values);
      if ('Min' in aggregate) return extreme(cell, values, -1);
      return 'Max' in aggregate ? extreme(cell, values, 1) : addIntegers(values);
    },
  };
}
