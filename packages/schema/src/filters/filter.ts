import { failure } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { RelationDef } from '../model/definitions.ts';
import type { Literal } from '../model/values.ts';
import { invalidQuery, isPlainObject, listOf, optionsOf } from '../options.ts';
import { addConditions, defined } from './conditions.ts';
import type { Filter, RelationFilter } from './model.ts';
import { findField, type Scope } from './scope.ts';
import { buildSearch } from './search.ts';
import { isSkip, SKIPPED } from './skip.ts';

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
    const filter = given === null ? undefined : buildFilter(target, given, depth);
    if (filter === undefined) into.push({ Related: { relation: name, quantifier: QUANTIFIERS.none } });
    else if (filter !== SKIPPED)
      into.push({ Related: { relation: name, quantifier: QUANTIFIERS.some, filter } });
    return;
  }
  const filters = optionsOf(scope.name, `The filter on ${name}`, given, Object.keys(QUANTIFIERS));
  const keys = Object.keys(filters) as (keyof typeof QUANTIFIERS)[];
  if (keys.length === 0) invalidQuery(scope.name, `The filter on ${name} needs some, every or none.`);
  for (const key of keys) {
    const filter = buildFilter(target, defined(scope.name, `${name}.${key}`, filters[key]), depth);
    if (filter !== SKIPPED) into.push({ Related: { relation: name, quantifier: QUANTIFIERS[key], filter } });
  }
}

/** An empty filter becomes an empty `AllOf`, which every row matches. One that held only `skip` becomes `SKIPPED`. */
export function buildFilter(scope: Scope, given: unknown, depth = 0): Filter<Literal> {
  if (depth > LIMITS.filterDepth) {
    const message = `A filter nests at most ${LIMITS.filterDepth} deep. Put conditions side by side in one and/or.`;
    throw failure('LIMIT_EXCEEDED', message, { table: scope.name });
  }
  if (!isPlainObject(given))
    return isSkip(given) ? SKIPPED : invalidQuery(scope.name, 'A filter must be a plain object.');
  const filters: Filter<Literal>[] = [];
  for (const key in given) {
    const value = given[key];
    const field = scope.column.get(key);
    if (field !== undefined) {
      addConditions(field, value, filters);
      continue;
    }
    const relation = scope.relations?.get(key);
    if (relation === undefined && key === 'search' && scope.searchColumns) {
      if (!isSkip(value)) filters.push({ Search: buildSearch(scope, defined(scope.name, key, value)) });
      continue;
    }
    if (relation === undefined && key !== 'and' && key !== 'or' && key !== 'not') findField(scope, key);
    defined(scope.name, key, value);
    if (isSkip(value)) continue;
    if (relation !== undefined) addRelated(scope, relation, value, depth + 1, filters);
    else if (key === 'not') {
      const negated = buildFilter(scope, value, depth + 1);
      if (negated !== SKIPPED) filters.push({ Not: negated });
    } else {
      const built = Array.from(listOf(scope.name, key, value), (part) => buildFilter(scope, part, depth + 1));
      const parts = built.includes(SKIPPED) ? built.filter((part) => part !== SKIPPED) : built;
      if (parts.length > 0 || built.length === 0)
        filters.push(key === 'and' ? allOf(parts) : { AnyOf: parts });
    }
  }
  return filters.length === 0 && Object.keys(given).length > 0 ? SKIPPED : allOf(filters);
}

export function optionalFilter(scope: Scope, given: unknown): Filter<Literal> | undefined {
  if (given === undefined) return undefined;
  const filter = buildFilter(scope, given);
  return 'AllOf' in filter && filter.AllOf.length === 0 ? undefined : filter;
}
