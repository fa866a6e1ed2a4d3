import type { RelationDef, Slot } from '#schema';
import type { RelationFilter } from '#schema/filters';
import { checkLimit } from '../limits.ts';
import { hasWords } from '../reads/search.ts';
import type { Builder } from '../sql/builder.ts';
import { hasRelated, isRelatedTo, shownLinks } from '../sql/related-rows.ts';
import { Source } from '../sql/source.ts';
import { conditionsOf, type FilterScope } from './filter.ts';
import { picksRows } from './index-use.ts';

/** How deep in a statement a filter stands. */
export interface Nesting {
  /** The first depth that is free for a subquery's table. */
  readonly free: number;
  /** How many relation filters it is inside. */
  readonly related: number;
}

/**
 * The scope of a request's filter on one table. `source` has its columns as the caller sees them, and `confinement`
 * holds the conditions that keep the statement to the caller's rows.
 */
export function tableScope(
  builder: Builder,
  source: Source,
  confinement: readonly string[],
  nesting: Nesting,
): FilterScope {
  const { planning } = builder;
  return {
    operands: builder,
    counts: planning,
    ranges: [],
    visible: confinement.length === 0 ? undefined : confinement.join(' AND '),
    field: (name) => source.field(name),
    search: (sought) => hasWords(builder, source, sought),
    related: (filter, negated, depth) =>
      relationCondition(builder, source, planning.rights.relation(source.table, filter.relation), filter, {
        ...nesting,
        negated,
        depth,
      }),
  };
}

/** It sees only the related rows that the caller may read. */
export function relationCondition(
  builder: Builder,
  parent: Source,
  relation: RelationDef,
  { quantifier, filter }: RelationFilter<Slot>,
  { free, related, negated, depth }: Nesting & { readonly negated: boolean; readonly depth: number },
): string {
  checkLimit('relationDepth', related + 1);
  const { planning } = builder;
  const { rights } = planning;
  const target = rights.shown(Source.at(relation.target, free));
  const readable = rights.readable(target);

  // Every row matches when none fails to.
  const isEvery = 'Every' in quantifier;
  const isWanted = negated !== 'AtLeastOne' in quantifier;
  const fallibleBefore = planning.fallibleConditions;
  const confinement = [...readable, ...shownLinks(relation, target)];
  const inner = tableScope(builder, target, confinement, { free: free + 1, related: related + 1 });
  const sought = readable.concat(isEvery && !filter ? '0' : conditionsOf(filter, inner, isEvery, depth + 1));
  const canFail = planning.fallibleConditions > fallibleBefore;
  // Going the other way, a hidden link could be what makes a fallible condition run.
  const canReverse = !relation.through || !canFail;
  // EXISTS is asked of each row in turn. From a few related rows it is quicker to go the other way.
  if (isWanted && !isEvery && canReverse && picksRows(target, filter)) {
    return isRelatedTo(rights, parent, relation, target, sought, free);
  }
  const exists = hasRelated(rights, parent, relation, target, sought, free, canFail);
  return isWanted ? exists : `NOT ${exists}`;
}
