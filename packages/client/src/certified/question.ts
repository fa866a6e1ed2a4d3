// Turns a select into what a tree can prove: a range of labels, from one end, up to a limit.
import type { Ordering, Query } from '#query';
import { invalidQuery, type ColumnDef, type Literal, type ScalarLiteral, type TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import { ABOVE, labelPart } from './labels.ts';
import { compareBytes } from './witness.ts';

export interface Question {
  /** The range takes in `from`, and not `to`. */
  readonly from: Uint8Array;
  readonly to: Uint8Array;
  readonly limit: number;
  readonly isDescending: boolean;
}

interface Condition {
  readonly column: string;
  readonly operator: string;
  readonly value: ScalarLiteral;
}

const OPERATORS = ['Eq', 'Gt', 'Ge', 'Lt', 'Le'];
/** More rows than a reply can hold. */
const NO_LIMIT = 2 ** 32 - 1;

const keyOf = ({ primaryKey }: TableDef): string => primaryKey.map(({ name }) => name).join(', ');

function refuseFilter(table: TableDef): never {
  const rule =
    table.primaryKey.length === 1
      ? 'with a value, or with gt, gte, lt and lte'
      : 'with values for its first columns, and gt, gte, lt and lte for the next';
  return invalidQuery(
    table.name,
    `A certified read can filter only by the primary key (${keyOf(table)}), ${rule}.`,
  );
}

function conditionsOf(table: TableDef, filter: Filter<Literal>): Condition[] {
  const all = 'And' in filter ? filter.And : 'AllOf' in filter ? filter.AllOf : undefined;
  if (all) return all.flatMap((each) => conditionsOf(table, each));
  const [operator, operands] = Object.entries(filter)[0] as [string, [string, ScalarLiteral]];
  if (!OPERATORS.includes(operator)) refuseFilter(table);
  return [{ column: operands[0], operator, value: operands[1] }];
}

/** `free` is the columns of the key that the filter does not fix. The order of the others changes nothing. */
function isDescendingIn(table: TableDef, free: readonly ColumnDef[], order: readonly Ordering[]): boolean {
  const isFixed = (name: string): boolean =>
    table.primaryKey.some((column) => column.name === name && !free.includes(column));
  const asked = order.filter(([name]) => !isFixed(name));
  const descends = asked.map(
    ([, direction]) => 'Descending' in direction || 'DescendingNullsFirst' in direction,
  );
  if (asked.some(([name], at) => name !== free[at]?.name || descends[at] !== descends[0])) {
    const message = `A certified read can be ordered only by the primary key (${keyOf(table)}), all in one direction.`;
    invalidQuery(table.name, message);
  }
  return descends[0] === true;
}

export function questionOf(table: TableDef, query: Query<Literal>): Question {
  let left = query.filter ? conditionsOf(table, query.filter) : [];
  let prefix: number[] = [];
  let [from, to] = [Uint8Array.of(), Uint8Array.of(ABOVE)];
  let fixed = 0;
  for (const column of table.primaryKey) {
    const own = left.filter((condition) => condition.column === column.name);
    left = left.filter((condition) => !own.includes(condition));
    for (const { operator, value } of own) {
      const start = Uint8Array.from([...prefix, ...labelPart(column, value)]);
      const end = Uint8Array.from([...start, ABOVE]);
      const low = operator === 'Gt' ? end : operator === 'Ge' || operator === 'Eq' ? start : from;
      const high = operator === 'Lt' ? start : operator === 'Le' || operator === 'Eq' ? end : to;
      if (compareBytes(low, from) > 0) from = low;
      if (compareBytes(high, to) < 0) to = high;
    }
    const equal = own.find(({ operator }) => operator === 'Eq');
    if (!equal) break;
    prefix = [...prefix, ...labelPart(column, equal.value)];
    fixed++;
  }
  if (left.length > 0) refuseFilter(table);
  const limit = Math.min(Number(query.limit?.value ?? NO_LIMIT), NO_LIMIT);
  return {
    from,
    to,
    limit,
    isDescending: isDescendingIn(table, table.primaryKey.slice(fixed), query.order_by),
  };
}
