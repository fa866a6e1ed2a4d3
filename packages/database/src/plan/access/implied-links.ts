// A junction's policy often repeats its parent's: `{ issue: { team: member } }`, where issues have `{ team: member }`.
// The links of a parent that the caller has just read then need no test of their own.
import type { Literal, RelationDef, TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import type { Planning } from '../planning.ts';

/** Values that are objects, such as dates, count as equal only if they are one object. */
function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  if ('kind' in left) return left.kind === right.kind && left.value === right.value;
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => isSame(left[key], right[key]));
}

/** Whether `back`, a relation of the junction, leads from each link of a parent to that parent. */
function leadsBack(back: RelationDef, parent: TableDef, { columns, through }: RelationDef): boolean {
  return (
    !back.through &&
    back.target === parent &&
    back.columns.every(
      (column, at) => columns[through?.sourceColumns.indexOf(column) ?? -1] === back.targetColumns[at],
    )
  );
}

/** Whether each policy by which the caller may read a row of `parent` lets it read all of that row's links too. */
export function showsAllLinks(
  { rights, context }: Planning,
  parent: TableDef,
  relation: RelationDef,
): boolean {
  const junction = relation.through?.table;
  // A caller who reads every parent has passed no policy.
  if (!junction || rights.require(junction, 'read') !== 'some' || rights.reach(parent, 'read') !== 'some')
    return false;
  const filtersOf = ({ rules }: TableDef): (Filter<Literal> | undefined)[] =>
    rules.allowed.read
      .filter(({ anonymous }) => anonymous || !context.access.isAnonymous)
      .map(({ filter }) => filter);
  const askedOfParent = filtersOf(junction).flatMap((filter) => {
    if (!filter || !('Related' in filter) || !('AtLeastOne' in filter.Related.quantifier)) return [];
    const back = junction.relations.get(filter.Related.relation) as RelationDef;
    return leadsBack(back, parent, relation) ? [filter.Related.filter] : [];
  });
  return filtersOf(parent).every((filter) => askedOfParent.some((asked) => isSame(asked, filter)));
}
