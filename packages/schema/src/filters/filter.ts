import { failure } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { RelationDef } from '../model/definitions.ts';
import type { Literal } from '../model/values.ts';
import { invalidQuery, listOf, objectOf, optionsOf } from '../options.ts';
import { addConditions, defined } from './conditions.ts';
import type { Filter, RelationFilter } from './model.ts';
import { findField, type Scope } from './scope.ts';
import { buildSearch } from './search.ts';

const QUANTIFIERS = {
  some: { AtLeastOne: null },
  every: { Every: null },
  none: { NotAny: null },
} satisfies Record<string, RelationFilter<Literal>['quantifier']>;

export const allOf = (filters: readonly Filter<Literal>[]): Filter<Literal> =>
  filters.length === 1 ? (filters[0] as Filter<Literal>) : { AllOf: filters };

function addRelated(
  scope: Scope,
  relation: RelationDef,
  given: unknown,
  depth: number,
  into: Filter<Literal>[],
): void {
  const { name, target } = relation;
  if (!relation.many) {
    into.push({
      Related:
        given === null
          ? { relation: name, quantifier: QUANTIFIERS.none }
          : { relation: name, quantifier: QUANTIFIERS.some, filter: buildFilter(target, given, depth) },
    });
    return;
  }
  const filters = optionsOf(scope.name, `The filter on ${name}`, given, Object.keys(QUANTIFIERS));
  const keys = Object.keys(filters) as (keyof typeof QUANTIFIERS)[];
  if (keys.length === 0) invalidQuery(scope.name, `The filter on ${name} needs some, every or none.`);
  for (const key of keys) {
    const filter = buildFilter(target, defined(scope.name, `${name}.${key}`, filters[key]), depth);
    into.push({ Related: { relation: name, quantifier: QUANTIFIERS[key], filter } });
  }
}

/** An empty filter becomes an empty `AllOf`, which every row matches. */
export function buildFilter(scope: Scope, given: unknown, depth = 0): Filter<Literal> {
  if (depth > LIMITS.filterDepth) {
    const message = `A filter nests at most ${LIMITS.filterDepth} deep. Put conditions side by side in one and/or.`;
    throw failure('LIMIT_EXCEEDED', message, { table: scope.name });
  }
  const where = objectOf(scope.name, 'A filter', given);
  const filters: Filter<Literal>[] = [];
  for (const key in where) {
    const value = where[key];
    const field = scope.column.get(key);
    if (field !== undefined) {
      addConditions(field, value, filters);
      continue;
    }
    const relation = scope.relations?.get(key);
    if (relation === undefined && key === 'search' && scope.searchColumns) {
      filters.push({ Search: buildSearch(scope, defined(scope.name, key, value)) });
      continue;
    }
    if (relation === undefined && key !== 'and' && key !== 'or' && key !== 'not') findField(scope, key);
    defined(scope.name, key, value);
    if (relation !== undefined) addRelated(scope, relation, value, depth + 1, filters);
    else if (key === 'not') filters.push({ Not: buildFilter(scope, value, depth + 1) });
    else {
      const parts = Array.from(listOf(scope.name, key, value), (part) => buildFilter(scope, part, depth + 1));
      filters.push(key === 'and' ? allOf(parts) : { AnyOf: parts });
    }
  }
  return allOf(filters);
}

export function optionalFilter(scope: Scope, given: unknown): Filter<Literal> | undefined {
  if (given === undefined) return undefined;
  const filter = buildFilter(scope, given);
  return 'AllOf' in filter && filter.AllOf.length === 0 ? undefined : filter;
}
