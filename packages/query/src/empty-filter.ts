import type { Literal, TableDef } from '#schema';
import { findRelation, type Filter, type JsonFilter, type RelationFilter } from '#schema/filters';

/** True if the filter matches every row, false if it matches none, and undefined if that depends on the row. */
type Verdict = boolean | undefined;

const not = (verdict: Verdict): Verdict => (verdict === undefined ? undefined : !verdict);
const isEmpty = (literal: Literal): boolean => (literal.value as { length?: number } | null)?.length === 0;

function allOf(verdicts: readonly Verdict[]): Verdict {
  if (verdicts.includes(false)) return false;
  return verdicts.includes(undefined) ? undefined : true;
}

function ofJson(filter: JsonFilter<Literal>): Verdict {
  if ('Contains' in filter) return ['{}', '[]'].includes(filter.Contains.value as string) || undefined;
  return 'Extract' in filter && 'In' in filter.Extract[1] && isEmpty(filter.Extract[1].In)
    ? false
    : undefined;
}

function ofRelated(table: TableDef, { relation, quantifier, filter }: RelationFilter<Literal>): Verdict {
  if (filter === undefined) return undefined;
  const { target, many } = findRelation(table, relation);
  const inner = verdictOf(target, filter);
  if ('Every' in quantifier) return inner === true || undefined;
  // `{ author: {} }` counts as no condition, whereas `{ posts: { some: {} } }` asks for rows that have a post.
  const some = inner === false || !many ? inner : undefined;
  return 'AtLeastOne' in quantifier ? some : not(some);
}

function verdictOf(table: TableDef, filter: Filter<Literal>): Verdict {
  if ('Eq' in filter) return undefined;
  if ('AllOf' in filter) return allOf(filter.AllOf.map((part) => verdictOf(table, part)));
  if ('AnyOf' in filter) return not(allOf(filter.AnyOf.map((part) => not(verdictOf(table, part)))));
  if ('Not' in filter) return not(verdictOf(table, filter.Not));
  if ('In' in filter) return isEmpty(filter.In[1]) ? false : undefined;
  if ('NotIn' in filter) return isEmpty(filter.NotIn[1]) || undefined;
  if ('Contains' in filter) return isEmpty(filter.Contains[1]) || undefined;
  if ('StartsWith' in filter) return isEmpty(filter.StartsWith[1]) || undefined;
  if ('EndsWith' in filter) return isEmpty(filter.EndsWith[1]) || undefined;
  if ('Like' in filter) return /^%+$/.test(filter.Like[1].value as string) || undefined;
  if ('Search' in filter) return /[\p{L}\p{N}]/u.test(filter.Search.text.value as string) ? undefined : false;
  if ('IgnoreCase' in filter) return verdictOf(table, filter.IgnoreCase);
  if ('Json' in filter) return ofJson(filter.Json[1]);
  return 'Related' in filter ? ofRelated(table, filter.Related) : undefined;
}

/** Whether a filter from `buildFilter` narrows nothing down, as `{}` and `{ and: [] }` do not. */
export function isEmptyInEffect(table: TableDef, filter: Filter<Literal> | undefined): boolean {
  return filter === undefined || verdictOf(table, filter) === true;
}
