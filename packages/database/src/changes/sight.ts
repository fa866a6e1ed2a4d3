// A policy may look at other rows, such as a membership. The feed judges its entries by those rows as they are now,
// which is right only while none that matters to the reader has changed. This finds the entries that say one has.
import type { ColumnDef, Literal, RelationDef, TableDef } from '#schema';
import type { Filter, RelationFilter } from '#schema/filters';
import type { Predicates } from '../plan/access/predicates.ts';
import { listOf, Source } from '../plan/sql/source.ts';
import { pairwiseEqual } from '../plan/sql/text.ts';
import { DELETE, imageOf, INSERT, RESTART } from './entries.ts';

export interface SightCheck {
  readonly predicates: Predicates;
  readonly idOf: (table: TableDef) => number;
  /** SQL for the reader's position. */
  readonly after: string;
}

/** One step of a policy, to the rows of another table. */
interface LookUp {
  readonly table: TableDef;
  /** The columns by which its rows are found. */
  readonly link: readonly ColumnDef[];
  /** The condition that a row has a say in the answer. */
  readonly counts: (row: Source) => string;
  /** Set if the rows that look it up hold a foreign key to it. */
  readonly children?: { readonly table: TableDef; readonly columns: readonly ColumnDef[] } | undefined;
}

function relationsIn(filter: Filter<Literal> | undefined): RelationFilter<Literal>[] {
  if (!filter) return [];
  if ('Related' in filter) return [filter.Related];
  if ('Not' in filter) return relationsIn(filter.Not);
  const isGroup = 'AllOf' in filter || 'AnyOf' in filter || 'And' in filter || 'Or' in filter;
  return isGroup ? (Object.values(filter)[0] as Filter<Literal>[]).flatMap(relationsIn) : [];
}

function lookUpsOf(predicates: Predicates, table: TableDef, policy: Filter<Literal> | undefined): LookUp[] {
  return relationsIn(policy).flatMap(({ relation, quantifier, filter }) => {
    const { target, columns, targetColumns, foreignKey, through } = table.relations.get(
      relation,
    ) as RelationDef;
    // `every` is decided by the rows that fail its filter.
    const deciding = filter && 'Every' in quantifier ? { Not: filter } : filter;
    const counts = (row: Source): string => (deciding ? predicates.holds(deciding, row) : '1');
    const children = through
      ? { table: through.table, columns: through.targetColumns }
      : foreignKey && { table, columns };
    const lookUps: LookUp[] = [{ table: target, link: targetColumns, counts, children }];
    if (through) {
      const far = Source.at(target, 'linked');
      lookUps.push({
        table: through.table,
        link: [...through.sourceColumns, ...through.targetColumns],
        counts: (row) =>
          `EXISTS (SELECT 1 FROM ${far.from} WHERE ${pairwiseEqual(far.all(targetColumns), row.all(through.targetColumns))} AND ${counts(far)})`,
      });
    }
    return [...lookUps, ...lookUpsOf(predicates, target, filter)];
  });
}

/** The condition that `_cistern_entry` may have changed the answer of a look-up, for some row that was there. */
function alters({ idOf, after }: SightCheck, { table, link, counts, children }: LookUp): string {
  const [old, fresh] = [imageOf(table, '_cistern_entry.old'), imageOf(table, '_cistern_entry.new')];
  const counted = `(_cistern_entry.old IS NOT NULL AND (${counts(old)}) IS TRUE)`;
  const isCounted = `(_cistern_entry.new IS NOT NULL AND (${counts(fresh)}) IS TRUE)`;
  const moved = `(${listOf(old.all(link))}) IS NOT (${listOf(fresh.all(link))})`;
  const differs = `CASE WHEN ${counted} THEN NOT ${isCounted} OR ${moved} ELSE ${isCounted} END`;
  const when = (cases: string): string =>
    `(source = ${idOf(table)} AND CASE WHEN kind = ${RESTART} THEN 1 ${cases} END)`;
  if (!children) return when(`ELSE ${differs}`);

  // A new parent has no children yet, and a deleted one only those that the log tells of, unless its key is taken again.
  const heir = Source.at(table, 'heir');
  const hasHeir = (condition: string): string =>
    `EXISTS (SELECT 1 FROM ${heir.from} WHERE ${pairwiseEqual(heir.all(link), old.all(link))} AND ${condition})`;
  // A key may ignore case, and a needless match does no harm.
  const key = old.all(link).map(({ sql }) => `${sql} COLLATE NOCASE`);
  const hadChildren = `(${key.join(', ')}) IN (SELECT ${listOf(imageOf(children.table, 'old').all(children.columns))}
    FROM _cistern_log WHERE seq > ${after} AND source = ${idOf(children.table)} AND old IS NOT NULL)`;
  return when(`WHEN kind = ${INSERT} THEN 0 WHEN ${moved} AND ${hasHeir(counts(heir))} THEN 1
    WHEN kind = ${DELETE} THEN (${hadChildren} OR ${hasHeir('1')}) AND ${counted} ELSE ${differs}`);
}

/** The condition that other rows have changed what these policies show. Undefined if they look at no other row. */
export function sightHasChanged(
  check: SightCheck,
  table: TableDef,
  policies: readonly (Filter<Literal> | undefined)[],
): string | undefined {
  const lookUps = policies.flatMap((policy) => lookUpsOf(check.predicates, table, policy));
  if (lookUps.length === 0) return undefined;
  const tests = new Set(lookUps.map((lookUp) => alters(check, lookUp)));
  return `EXISTS (SELECT 1 FROM _cistern_log AS _cistern_entry WHERE seq > ${check.after} AND (${[...tests].join(' OR ')}))`;
}
