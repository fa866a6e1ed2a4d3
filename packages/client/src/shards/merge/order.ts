// The order of merged rows. It repeats what the planner does in plan/reads/ordering.ts.
import type { Direction, Ordering, Paging, ValueCell } from '#query';
import { isPlainObject, type Cell, type Literal } from '#schema';
import { cannotMerge, type Rows } from './plan.ts';
import { compareValues, sortValueOf, type SortValue } from './sort-values.ts';

type Window = Pick<Paging<Literal>, 'limit' | 'offset'>;

export interface RowOrder {
  readonly terms: readonly Ordering[];
  /** A row's value for each term, and then any values that break ties. */
  readonly valuesOf: (row: Cell[]) => SortValue[];
}

const isDescending = (direction: Direction): boolean =>
  'Descending' in direction || 'DescendingNullsFirst' in direction;

/** Ties follow the direction of the last term. */
function tieDirection(terms: readonly Ordering[]): Direction {
  const last = terms.at(-1);
  return last && isDescending(last[1]) ? { Descending: null } : { Ascending: null };
}

/**
 * Drops each term that repeats an earlier one, and adds those of `ties` that are not there yet. Two names with the
 * same definition are one term, unless it holds a value: each value is a parameter of its own in the SQL.
 */
export function orderTerms(
  order: readonly Ordering[],
  ties: readonly string[],
  definitions: readonly (readonly [name: string, definition: object])[] = [],
): Ordering[] {
  const defined = new Map(definitions);
  const seen = new Set<string>();
  const isNew = (name: string): boolean => {
    const meaning = JSON.stringify(defined.get(name) ?? name, (_, part: unknown) =>
      isPlainObject(part) && 'kind' in part ? name : part,
    );
    return seen.size < seen.add(meaning).size;
  };
  const terms = order.filter(([name]) => isNew(name));
  const direction = tieDirection(terms);
  return [...terms, ...ties.filter(isNew).map((name): Ordering => [name, direction])];
}

/** The order of rows that hold each term's value. `names` are those that requests have for the cells. */
export function orderOfCells(
  terms: readonly Ordering[],
  names: readonly string[],
  cells: readonly ValueCell[],
): RowOrder {
  const places = terms.map(([name]) => names.indexOf(name));
  return {
    terms,
    valuesOf: (row) => places.map((at) => sortValueOf((cells[at] as ValueCell).kind, row[at] ?? null)),
  };
}

interface Placed {
  readonly row: Cell[];
  readonly values: readonly SortValue[];
}

function comparerOf(terms: readonly Ordering[]): (a: Placed, b: Placed) => number {
  const ties = tieDirection(terms);
  return (a, b) => {
    for (let at = 0; at < a.values.length; at++) {
      const [left = null, right = null] = [a.values[at], b.values[at]];
      const difference = compareValues(left, right);
      if (difference === 0) continue;
      const direction = terms[at]?.[1] ?? ties;
      const isNullGreatest = 'AscendingNullsLast' in direction || 'DescendingNullsFirst' in direction;
      const isMovedNull = isNullGreatest && (left === null || right === null);
      return isDescending(direction) === isMovedNull ? difference : -difference;
    }
    return 0;
  };
}

const placed = (rows: Rows, { valuesOf }: RowOrder): Placed[] =>
  rows.map((row) => ({ row, values: valuesOf(row) }));

export const sortRows = (rows: Rows, order: RowOrder): Rows =>
  placed(rows, order)
    .sort(comparerOf(order.terms))
    .map(({ row }) => row);

/** Merges rows that each shard has sorted. The order is total, so only copies of one distinct row can tie. */
export function mergeSorted(
  table: string,
  shards: readonly Rows[],
  order: RowOrder,
  isDistinct = false,
): Rows {
  const compare = comparerOf(order.terms);
  const toPrevious = (item: Placed, at: number, all: readonly Placed[]): number =>
    at === 0 ? 1 : compare(item, all[at - 1] as Placed);
  const runs = shards.map((rows) => placed(rows, order));
  if (runs.some((run) => run.some((item, at) => toPrevious(item, at, run) < 0))) {
    const cause = 'A column has a collation, or SQL has stored a value in a form of its own';
    cannotMerge(table, `a shard has sorted its rows in another order than their values have. ${cause}.`);
  }
  return runs
    .flat()
    .sort(compare)
    .filter((item, at, all) => !isDistinct || toPrevious(item, at, all) !== 0)
    .map(({ row }) => row);
}

const amount = (literal: Literal | undefined): number => Number(literal?.value ?? 0);

/** Any one shard may hold all the rows up to the end of the window. */
export function windowOfShard({ limit, offset }: Window): Window {
  const end = Math.min(amount(limit) + amount(offset), Number.MAX_SAFE_INTEGER);
  return { limit: limit && { kind: 'uint64', value: BigInt(end) }, offset: undefined };
}

export const cutWindow = (rows: Rows, { limit, offset }: Window): Rows =>
  rows.slice(amount(offset), limit && amount(offset) + amount(limit));
