import {
  isCaller,
  type ColumnDef,
  type RelationDef,
  type ScalarLiteral,
  type Slot,
  type TableDef,
} from '#schema';
import type { Filter, RelationFilter } from '#schema/filters';
import { conditionsOf, type FilterScope } from '../filters/filter.ts';
import { hasRelated, isRelatedTo, type LinkGate } from '../sql/related-rows.ts';
import { listOf, Source } from '../sql/source.ts';
import { where } from '../sql/text.ts';
import type { PolicyOperands } from './policy-operands.ts';

/**
 * What a statement wants of a policy: to `find` the caller's rows among all of a table's, or to `test` rows that
 * something else has found. Both give the same answers, at very different costs.
 */
export type Purpose = 'find' | 'test';

/** A policy's look-ups see every row and column, so policies never recurse. */
const EVERY_LINK: LinkGate = { shown: (junction) => junction, readable: () => [] };

type CallerTest = (slot: Slot) => boolean;

const isSome = ({ quantifier }: RelationFilter<Slot>): boolean => 'AtLeastOne' in quantifier;

/** Whether only rows that lead to the caller can match: by a column of their own, or with `isFar` through relations too. */
function leadsToCaller(filter: Filter<Slot> | undefined, isTheCaller: CallerTest, isFar: boolean): boolean {
  if (!filter) return false;
  if ('Eq' in filter) return isTheCaller(filter.Eq[1]);
  if ('AllOf' in filter) return filter.AllOf.some((part) => leadsToCaller(part, isTheCaller, isFar));
  if ('AnyOf' in filter) return filter.AnyOf.every((part) => leadsToCaller(part, isTheCaller, isFar));
  return (
    isFar &&
    'Related' in filter &&
    isSome(filter.Related) &&
    leadsToCaller(filter.Related.filter, isTheCaller, isFar)
  );
}

/** `{ team: { members: { some } } }` need not visit the team: a member holds the team's key, as the row does. */
function pastParent(
  relation: RelationDef,
  filter: Filter<Slot> | undefined,
): [RelationDef, Filter<Slot> | undefined] {
  if (!relation.foreignKey || !filter || !('Related' in filter) || !isSome(filter.Related))
    return [relation, filter];
  const next = relation.target.relations.get(filter.Related.relation) as RelationDef;
  const { targetColumns } = relation;
  const isByKey =
    !next.foreignKey &&
    next.columns.length === targetColumns.length &&
    next.columns.every((column, index) => column === targetColumns[index]);
  return isByKey ? [{ ...next, columns: relation.columns }, filter.Related.filter] : [relation, filter];
}

const callerTest =
  ({ literals }: PolicyOperands): CallerTest =>
  (slot) =>
    isCaller(literals[slot[0]] as ScalarLiteral);

/** All that a filter such as `{ team: member }` asks: that a column holds one of the caller's keys. */
export interface KeyList {
  readonly column: ColumnDef;
  /** A select of those keys, as `key`. */
  readonly keys: string;
  /** A select of one value, which gives no row unless that is among the keys. It does not list the others. */
  keyIfListed(value: string): string;
}

export function keyListOf(
  operands: PolicyOperands,
  table: TableDef,
  policy: Filter<Slot>,
): KeyList | undefined {
  if (!('Related' in policy) || !isSome(policy.Related)) return undefined;
  const named = table.relations.get(policy.Related.relation) as RelationDef;
  const [relation, filter] = pastParent(named, policy.Related.filter);
  const [column, second] = relation.columns;
  // The two ends of a key of text may differ in their collation.
  if (!column || second || relation.through || column.kind === 'text') return undefined;
  if (!leadsToCaller(filter, callerTest(operands), true)) return undefined;
  const target = Source.at(relation.target, 'policy_0');
  const conditions = (purpose: Purpose): string[] =>
    conditionsOf(filter, policyScope(operands, target, purpose, 1), false, 1);
  const key = listOf(target.all(relation.targetColumns));
  const select = `SELECT ${key} AS key FROM ${target.from}`;
  const tests = conditions('test');
  return {
    column,
    keys: select + where(conditions('find')),
    keyIfListed: (value) => select + where([`${key} = ${value}`, ...tests]),
  };
}

/** The scope of a policy's filter on the current row of `source`. */
export function policyScope(
  operands: PolicyOperands,
  source: Source,
  purpose: Purpose,
  level = 0,
): FilterScope {
  const isTheCaller = callerTest(operands);

  function related(asked: RelationFilter<Slot>, negated: boolean, depth: number): string {
    const isEvery = 'Every' in asked.quantifier;
    const isWanted = negated !== isSome(asked);
    const named = source.table.relations.get(asked.relation) as RelationDef;
    const [relation, filter] = isEvery ? [named, asked.filter] : pastParent(named, asked.filter);
    // A list of the caller's own memberships is short, and is made once. Any longer list is worth it only to find rows.
    const startsFromCaller =
      isWanted &&
      !isEvery &&
      (purpose === 'find'
        ? leadsToCaller(filter, isTheCaller, true)
        : relation.many && leadsToCaller(filter, isTheCaller, false));

    const place = `policy_${level}`;
    const target = Source.at(relation.target, place);
    const inner = policyScope(operands, target, startsFromCaller ? 'find' : 'test', level + 1);
    const conditions = isEvery && !filter ? ['0'] : conditionsOf(filter, inner, isEvery, depth + 1);
    if (startsFromCaller) return isRelatedTo(EVERY_LINK, source, relation, target, conditions, place);
    return (isWanted ? '' : 'NOT ') + hasRelated(EVERY_LINK, source, relation, target, conditions, place);
  }

  return {
    operands,
    counts: { conditions: 0, fallibleConditions: 0 },
    ranges: [],
    visible: undefined,
    field: (name) => source.field(name),
    related,
  };
}
