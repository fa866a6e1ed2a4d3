// A policy may look at other rows, such as a membership. The feed judges its entries by those rows as they are now,
// which is right only while none that matters to the reader has changed. This finds the entries that say one has.
import { isCaller, type ColumnDef, type Literal, type RelationDef, type TableDef } from '#schema';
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
  /** Set if it matters only to the rows that have the caller in one of their columns. */
  readonly askers?: Askers | undefined;
}

/** The rows that make a look-up, and the columns by which they make it. */
interface Askers {
  readonly table: TableDef;
  readonly columns: readonly ColumnDef[];
  readonly filter: Filter<Literal>;
}

/** A relation in a policy. Where `beside` is false of a row, the relation has no say in the policy's answer. */
type Asked = RelationFilter<Literal> & { readonly beside: Filter<Literal> | undefined };

function relationsIn(
  table: TableDef,
  filter: Filter<Literal> | undefined,
  beside?: Filter<Literal>,
): Asked[] {
  if (!filter) return [];
  if ('Related' in filter) return [{ ...filter.Related, beside }];
  if ('Not' in filter) return relationsIn(table, filter.Not, beside);
  const isAll = 'AllOf' in filter || 'And' in filter;
  if (!isAll && !('AnyOf' in filter || 'Or' in filter)) return [];
  const parts = Object.values(filter)[0] as Filter<Literal>[];
  // Such a test has an index, and is never NULL.
  const namesCaller = (part: Filter<Literal>): boolean =>
    'Eq' in part && isCaller(part.Eq[1]) && table.column.get(part.Eq[0])?.nullable === false;
  const narrowed = beside ?? (isAll ? parts.find(namesCaller) : undefined);
  return parts.flatMap((part) => relationsIn(table, part, narrowed));
}

function lookUpsOf(predicates: Predicates, table: TableDef, policy: Filter<Literal> | undefined): LookUp[] {
  return relationsIn(table, policy).flatMap(({ relation, quantifier, filter, beside }) => {
    const { target, columns, targetColumns, foreignKey, through } = table.relations.get(
      relation,
    ) as RelationDef;
    // `every` is decided by the rows that fail its filter.
    const deciding = filter && 'Every' in quantifier ? { Not: filter } : filter;
    const counts = (row: Source): string => (deciding ? predicates.holds(deciding, row) : '1');
    const children = through
      ? { table: through.table, columns: through.targetColumns }
      : foreignKey && { table, columns };
    const askers = beside && !through ? { table, columns, filter: beside } : undefined;
    const lookUps: LookUp[] = [{ table: target, link: targetColumns, counts, children, askers }];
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

/** A key may ignore case, and a needless match does no harm. */
const keyIn = (row: Source, link: readonly ColumnDef[]): string =>
  `(${row
    .all(link)
    .map(({ sql }) => `${sql} COLLATE NOCASE`)
    .join(', ')})`;

/** A query of the links that the askers hold, or have held since the reader's position. */
function linksOf({ predicates, idOf, after }: SightCheck, { table, columns, filter }: Askers): string {
  const [now, earlier] = [Source.at(table, 'asker'), imageOf(table, 'old')];
  return `SELECT ${listOf(now.all(columns))} FROM ${now.from} WHERE ${predicates.holds(filter, now)}
    UNION ALL SELECT ${listOf(earlier.all(columns))} FROM _cistern_log
    WHERE seq > ${after} AND source = ${idOf(table)} AND old IS NOT NULL AND ${predicates.holds(filter, earlier)}`;
}

/** The condition that `_cistern_entry` may have changed the answer of a look-up, for some row that was there. */
function alters(check: SightCheck, { table, link, counts, children, askers }: LookUp): string {
  const { idOf, after } = check;
  const [old, fresh] = [imageOf(table, '_cistern_entry.old'), imageOf(table, '_cistern_entry.new')];
  const counted = `(_cistern_entry.old IS NOT NULL AND (${counts(old)}) IS TRUE)`;
  const isCounted = `(_cistern_entry.new IS NOT NULL AND (${counts(fresh)}) IS TRUE)`;
  const moved = `(${listOf(old.all(link))}) IS NOT (${listOf(fresh.all(link))})`;
  const differs = `CASE WHEN ${counted} THEN NOT ${isCounted} OR ${moved} ELSE ${isCounted} END`;
  const isAsked = askers && [old, fresh].map((row) => `${keyIn(row, link)} IN (${linksOf(check, askers)})`);
  const unasked = isAsked ? `WHEN (${isAsked.join(' OR ')}) IS NOT TRUE THEN 0` : '';
  const when = (cases: string): string =>
    `(source = ${idOf(table)} AND CASE WHEN kind = ${RESTART} THEN 1 ${unasked} ${cases} END)`;
  if (!children) return when(`ELSE ${differs}`);

  // A new parent has no children yet, and a deleted one only those that the log tells of, unless its key is taken again.
  const heir = Source.at(table, 'heir');
  const hasHeir = (condition: string): string =>
    `EXISTS (SELECT 1 FROM ${heir.from} WHERE ${pairwiseEqual(heir.all(link), old.all(link))} AND ${condition})`;
  const hadChildren = `${keyIn(old, link)} IN (SELECT ${listOf(imageOf(children.table, 'old').all(children.columns))}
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
