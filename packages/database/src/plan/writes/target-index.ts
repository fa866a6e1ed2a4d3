// How a unique index that is partial, or ignores case, finds the row that an upsert meets.
import { columnsIn, type ColumnDef, type IndexDef } from '#schema';
import type { Rights } from '../access/rights.ts';
import type { Source } from '../sql/source.ts';

/** What makes a column compare as it does in the index. */
export const collationIn = (index: IndexDef, column: ColumnDef | undefined): string =>
  index.ignoreCase && column?.kind === 'text' && index.columns.includes(column) ? ' COLLATE NOCASE' : '';

/** The condition that the row of the innermost table is in the index. Its text may end in a comment. */
export const isIndexed = ({ where }: IndexDef): string[] => (where === undefined ? [] : [`(${where}\n)`]);

/** The conditions that the caller may read what the index finds a row by. Otherwise a match would tell of masked values. */
export function seesIndexed(rights: Rights, source: Source, { columns, where }: IndexDef): string[] {
  const { table } = source;
  if (!rights.masks(table)) return [];
  return [...columns, ...(where === undefined ? [] : columnsIn(table, where))]
    .flatMap((column) => table.rules.protected.read.get(column) ?? [])
    .map((mask) => rights.predicates.holds(mask, source));
}
