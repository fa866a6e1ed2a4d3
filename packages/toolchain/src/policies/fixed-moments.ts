import type { Literal, SchemaDef, TableDef } from '#schema';
import type { Filter } from '#schema/filters';

/** The columns that a filter compares with a moment that has a fraction of a second: one that nobody would write out. */
function comparedWithClock(filter: Filter<Literal> | undefined): string[] {
  if (filter === undefined) return [];
  if ('Related' in filter) return comparedWithClock(filter.Related.filter);
  if ('Not' in filter) return comparedWithClock(filter.Not);
  if ('AllOf' in filter) return filter.AllOf.flatMap(comparedWithClock);
  if ('AnyOf' in filter) return filter.AnyOf.flatMap(comparedWithClock);
  const { Gt, Ge, Lt, Le } = filter as Partial<Record<string, readonly [string, Literal]>>;
  const [column, bound] = Gt ?? Ge ?? Lt ?? Le ?? [];
  return column !== undefined && bound?.kind === 'dateTime' && bound.value.getTime() % 1000 !== 0
    ? [column]
    : [];
}

const filtersOf = ({ rules }: TableDef): (Filter<Literal> | undefined)[] => [
  ...Object.values(rules.allowed).flatMap((allowances) => allowances.map(({ filter }) => filter)),
  ...Object.values(rules.protected).flatMap((columns) => [...columns.values()]),
];

/** Warns of `new Date()` in a policy, which reads as a deadline but never moves. */
export function fixedMomentWarnings({ tables }: SchemaDef): string[] {
  return [...tables.values()].flatMap((table) =>
    [...new Set(filtersOf(table).flatMap(comparedWithClock))].map(
      (column) =>
        `A policy of ${table.name} compares ${column} with what seems to be the clock's time. ` +
        'A policy is made once, when the canister starts, so nothing will expire or fall due by it. ' +
        'Have a job delete or mark such rows. If you mean a fixed moment, give a whole second.',
    ),
  );
}
