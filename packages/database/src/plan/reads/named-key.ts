// A read that names one of the caller's keys, such as `where: { team_id }` under `@Allow('read', { team: member })`.
// Whether the caller is in that team is then asked once, where a list of all its teams would be searched for each row.
import type { Literal, Slot } from '#schema';
import type { Filter } from '#schema/filters';
import { chain } from '../filters/filter.ts';
import type { Builder } from '../sql/builder.ts';
import type { Source } from '../sql/source.ts';
import { opaque } from '../sql/text.ts';

export interface RowsOfKey {
  /** The table's columns as the caller sees them in these rows. */
  readonly source: Source;
  /** The condition that a row has the key, and that the caller may read it. */
  readonly readable: string;
}

export function rowsOfNamedKey(
  builder: Builder,
  stored: Source,
  filter: Filter<Slot> | undefined,
): RowsOfKey | undefined {
  const { table } = stored;
  const { rights } = builder.planning;
  if (!filter || rights.reach(table, 'read') !== 'some') return undefined;
  const { predicates } = rights;
  const column = predicates.readableKeys(table)?.column;
  if (!column || table.rules.protected.read.has(column)) return undefined;

  for (const term of chain([filter], true)) {
    if (!('Eq' in term) || term.Eq[0] !== column.name || term.Eq[1][1] === 'null') continue;
    const named = { column, value: opaque(builder.value(term.Eq[1], column)) };
    const holds = (policy: Filter<Literal>): string => predicates.holdsOfNamed(policy, stored, named);
    return {
      source: rights.masks(table) ? predicates.masked(stored, holds) : stored,
      readable: holds(table.rules.allowed.read[0]?.filter as Filter<Literal>),
    };
  }
  return undefined;
}
