import type { RelationDef } from '#schema';
import { listOf, namedListOf, Source, type Field } from './source.ts';
import { pairwiseEqual, where } from './text.ts';

/** Which rows and columns of a junction table count. For a request, it is the caller's `Rights`. */
export interface LinkGate {
  shown(junction: Source): Source;
  readable(junction: Source): string[];
}

/** The tables to read, in the order that is best for finding the rows, and the conditions on them. */
export interface Rows {
  readonly tables: string[];
  readonly conditions: string[];
  /** Stands in for the table's read policy, where a cheaper condition says as much of these rows. */
  readonly readable?: readonly string[] | undefined;
  /** They are reached through a junction with masked columns. */
  readonly hasMaskedLinks?: boolean;
  /** A junction's columns that equal their key. An index can give that order, where the key itself needs a sort. */
  readonly order?: readonly Field[] | undefined;
}

/** The conditions that the caller may see the key by which a row of `target` is related, where that key is masked. */
export const shownLinks = ({ targetColumns }: RelationDef, target: Source): string[] =>
  target.all(targetColumns).flatMap(({ sql, unmasked }) => (unmasked ? [`${sql} IS NOT NULL`] : []));

/** The rows of `target` that belong to the current row of `parent`, by links that the caller may read. */
export function relatedRows(
  gate: LinkGate,
  parent: Source,
  relation: RelationDef,
  target: Source,
  depth: number | string,
): Rows {
  const near = parent.all(relation.columns);
  const far = target.all(relation.targetColumns);
  const { through } = relation;
  if (!through) return { tables: [target.from], conditions: [pairwiseEqual(far, near)] };

  const junction = gate.shown(Source.at(through.table, `${depth}_link`));
  const linked = Source.at(through.table, `${depth}_links`);
  const conditions = [pairwiseEqual(junction.all(through.sourceColumns), near), ...gate.readable(junction)];
  // A junction with a key of its own may hold a pair twice.
  const links = `SELECT DISTINCT ${namedListOf(junction.all(through.targetColumns))} FROM ${junction.from}${where(conditions)}`;
  return {
    tables: [`(${links}) AS ${linked.alias}`, target.from],
    conditions: [pairwiseEqual(far, linked.all(through.targetColumns))],
    hasMaskedLinks: junction !== junction.stored,
  };
}

/** The condition that the current row of `parent` is related to a row of `target` that meets `conditions`. */
export function isRelatedTo(
  gate: LinkGate,
  parent: Source,
  { columns, targetColumns, through }: RelationDef,
  target: Source,
  conditions: readonly string[],
  depth: number | string,
): string {
  let keys = `SELECT ${listOf(target.all(targetColumns))} FROM ${target.from}${where(conditions)}`;
  if (through) {
    const junction = gate.shown(Source.at(through.table, `${depth}_link`));
    const links = [
      `(${listOf(junction.all(through.targetColumns))}) IN (${keys})`,
      ...gate.readable(junction),
    ];
    keys = `SELECT ${listOf(junction.all(through.sourceColumns))} FROM ${junction.from}${where(links)}`;
  }
  return `(${listOf(parent.all(columns))}) IN (${keys})`;
}

/** The same condition as `isRelatedTo`, in the form that looks from each row of `parent` to its related rows. */
export function hasRelated(
  gate: LinkGate,
  parent: Source,
  relation: RelationDef,
  target: Source,
  conditions: readonly string[],
  depth: number | string,
  canFail = false,
): string {
  const rows = relatedRows(gate, parent, relation, target, depth);
  const found = `FROM ${rows.tables.join(' CROSS JOIN ')}${where([...rows.conditions, ...conditions])}`;
  // EXISTS stops at the first match. In the order of a masked column's index, a failure before that would tell of the column.
  const isMasked = target !== target.stored || rows.hasMaskedLinks === true;
  return canFail && isMasked ? `((SELECT count(*) ${found}) > 0)` : `EXISTS (SELECT 1 ${found})`;
}
