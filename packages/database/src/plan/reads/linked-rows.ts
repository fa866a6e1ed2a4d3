// Loads a many-to-many relation. Its subquery runs once for each parent, so whatever it need not do is left out.
import type { Query } from '#query';
import type { ColumnDef, RelationDef, Slot, TableDef } from '#schema';
import { showsAllLinks } from '../access/implied-links.ts';
import type { Planning } from '../planning.ts';
import { relatedRows, type LinkGate, type Rows } from '../sql/related-rows.ts';
import { Source } from '../sql/source.ts';
import { pairwiseEqual } from '../sql/text.ts';
import { usesRelatedValues } from './related-values.ts';

const COLLATED =
  "SELECT 1 FROM sqlite_schema WHERE name COLLATE NOCASE IN (?, ?, ?) AND type = 'table' AND sql LIKE '%collate%'";

/** A migration may have given one end of a key of text a collation. Values at its two ends then compare differently. */
function mayBeCollated(
  { context }: Planning,
  keys: readonly ColumnDef[],
  tables: readonly TableDef[],
): boolean {
  const names = tables.map(({ storedName }) => storedName);
  return keys.some(({ kind }) => kind === 'text') && context.engine.sql.query(COLLATED, names).length > 0;
}

/** With nothing of the request's own to evaluate on a row, no error can tell of a link that the caller may not read. */
const isPlain = (query: Query<Slot>): boolean =>
  !query.filter && query.search === undefined && !query.after && !query.distinct && !usesRelatedValues(query);

/** The rows of `target` that `query` loads for the current row of `parent`, which the caller may read. */
export function loadedRows(
  planning: Planning,
  parent: Source,
  [relation, query]: readonly [RelationDef, Query<Slot>],
  target: Source,
  depth: number,
): Rows {
  const { rights } = planning;
  const { through } = relation;
  const keys = through ? [...through.sourceColumns, ...through.targetColumns] : [];
  if (!through || mayBeCollated(planning, keys, [parent.table, through.table, target.table]))
    return relatedRows(rights, parent, relation, target, depth);

  const gate: LinkGate = showsAllLinks(planning, parent.table, relation)
    ? { shown: (junction) => rights.shown(junction), readable: () => [] }
    : rights;
  const holdsPairOnce = through.table.primaryKey.every((column) => keys.includes(column));
  if (!holdsPairOnce || !isPlain(query) || rights.masks(through.table) || rights.masks(target.table))
    return relatedRows(gate, parent, relation, target, depth);

  const junction = Source.at(through.table, `${depth}_link`);
  const links = junction.all(through.targetColumns);
  const linkedKey = target.table.primaryKey.flatMap(
    (column) => links[relation.targetColumns.indexOf(column)] ?? [],
  );
  const isInKeyOrder =
    query.order_by.length === 0 && !query.with_cursor && linkedKey.length === target.key.length;
  return {
    tables: [junction.from, target.from],
    conditions: [
      pairwiseEqual(junction.all(through.sourceColumns), parent.all(relation.columns)),
      ...gate.readable(junction),
      pairwiseEqual(target.all(relation.targetColumns), links),
    ],
    order: isInKeyOrder ? linkedKey : undefined,
  };
}
