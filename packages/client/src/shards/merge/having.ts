// A `having`, for groups whose rows are on several shards.
import type { Cell, Literal, ScalarLiteral, ValueType } from '#schema';
import type { Comparison, Filter } from '#schema/filters';
import { cannotMerge } from './plan.ts';
import { compareValues, identityOf, sortValueOf, type SortValue } from './sort-values.ts';

type Having = Filter<Literal>;
type Test = (row: readonly Cell[]) => boolean;

/** Where a name's value is in a merged row. */
export type FindCell = (name: string) => ValueType & { readonly at: number };

const COMPARISONS: Readonly<Record<Comparison, (difference: number) => boolean>> = {
  Eq: (difference) => difference === 0,
  Ne: (difference) => difference !== 0,
  Gt: (difference) => difference > 0,
  Ge: (difference) => difference >= 0,
  Lt: (difference) => difference < 0,
  Le: (difference) => difference <= 0,
};

const allOf = (filter: Having): readonly Having[] | undefined =>
  'And' in filter ? filter.And : 'AllOf' in filter ? filter.AllOf : undefined;

const anyOf = (filter: Having): readonly Having[] | undefined =>
  'Or' in filter ? filter.Or : 'AnyOf' in filter ? filter.AnyOf : undefined;

/** The parts of a single condition. */
function partsOf(condition: Having): [tag: string, name: string, operand?: Literal] {
  const [tag, body] = Object.entries(condition)[0] as [string, string | [string, Literal]];
  return typeof body === 'string' ? [tag, body] : [tag, ...body];
}

function namesIn(filter: Having): string[] {
  if ('Not' in filter) return namesIn(filter.Not);
  if ('IgnoreCase' in filter) return namesIn(filter.IgnoreCase);
  return (allOf(filter) ?? anyOf(filter))?.flatMap(namesIn) ?? [partsOf(filter)[1]];
}

const conditionsOf = (filter: Having): Having[] => allOf(filter)?.flatMap(conditionsOf) ?? [filter];

/** Each shard can test the conditions that name only what is grouped by. The rest need the merged aggregates. */
export function splitHaving(
  having: Having | undefined,
  groups: readonly string[],
): [onShards: Having | undefined, afterMerge: Having | undefined] {
  const conditions = having ? conditionsOf(having) : [];
  const early = conditions.filter((condition) => namesIn(condition).every((name) => groups.includes(name)));
  const late = conditions.filter((condition) => !early.includes(condition));
  return [early.length > 0 ? { AllOf: early } : undefined, late.length > 0 ? { AllOf: late } : undefined];
}

/** As in any filter, what is finer than the stored unit is dropped. */
function soughtValue({ kind, storage }: ValueType, { value }: ScalarLiteral): SortValue {
  const isTooFine = value instanceof Date && storage === 'seconds';
  return sortValueOf(kind, isTooFine ? new Date(Math.floor(value.getTime() / 1000) * 1000) : value);
}

function conditionTest(table: string, condition: Having, find: FindCell): Test {
  const refuse = (what: string): never => {
    const [name] = namesIn(condition);
    const remedy = 'Group by the tenant too, or filter the result yourself';
    return cannotMerge(
      table,
      `having tests ${name} with ${what}, which only a shard can do. ${remedy}.`,
      name,
    );
  };
  if ('IgnoreCase' in condition) return refuse('ignoreCase');
  const [tag, name, operand] = partsOf(condition);
  const cell = find(name);
  const valueIn = (row: readonly Cell[]): SortValue => sortValueOf(cell.kind, row[cell.at] ?? null);
  if (operand === undefined) return (row) => (row[cell.at] === null) === (tag === 'IsNull');
  if (cell.kind === 'json') return refuse('a condition on JSON');
  if (operand.kind === 'list') {
    const listed = new Set(operand.value.map((item) => identityOf([soughtValue(cell, item)])));
    return (row) => listed.has(identityOf([valueIn(row)])) === (tag === 'In');
  }
  if (!(tag in COMPARISONS)) return refuse(tag.charAt(0).toLowerCase() + tag.slice(1));
  const [holds, sought] = [COMPARISONS[tag as Comparison], soughtValue(cell, operand as ScalarLiteral)];
  return (row) => (row[cell.at] === null ? tag === 'Ne' : holds(compareValues(valueIn(row), sought)));
}

/** Logic has two values, as in every filter: NULL fails a comparison, and so passes its negation. */
export function havingTest(table: string, filter: Having, find: FindCell): Test {
  if ('Not' in filter) {
    const test = havingTest(table, filter.Not, find);
    return (row) => !test(row);
  }
  const all = allOf(filter);
  const tests = (all ?? anyOf(filter))?.map((part) => havingTest(table, part, find));
  if (!tests) return conditionTest(table, filter, find);
  return all ? (row) => tests.every((test) => test(row)) : (row) => tests.some((test) => test(row));
}
