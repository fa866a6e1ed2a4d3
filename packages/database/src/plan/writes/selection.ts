import { Format } from '#engine';
import type { IndexDef, Slot, TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import type { RunContext } from '../contexts.ts';
import { conditionsOf } from '../filters/filter.ts';
import { leadsToRows } from '../filters/index-use.ts';
import { tableScope } from '../filters/table-scope.ts';
import type { Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { Prepared, RunInput } from '../sql/prepared.ts';
import { listOf, Source } from '../sql/source.ts';
import { checked, where, type Check } from '../sql/text.ts';
import { collationIn, isIndexed, seesIndexed } from './target-index.ts';

/** Rows that a write will change. Each statement about them forks the builder. */
export interface Selection {
  readonly builder: Builder;
  readonly source: Source;
  readonly conditions: readonly string[];
}

/** A part of a write that gives no result. */
export type WriteAction = (context: RunContext, input?: RunInput) => void;

export type Claim = WriteAction & { readonly statement: Prepared };

/** A filter that only lists keys needs no right to read: it shows that they exist, as a clash on insert would too. */
function namesKeysOnly(table: TableDef, filter: Filter<Slot>): boolean {
  const pending = [filter];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const parts = next as Readonly<
      Partial<Record<'And' | 'AllOf' | 'Or' | 'AnyOf', Filter<Slot>[]> & Record<'Eq' | 'In', [string, Slot]>>
    >;
    const operands = parts.And ?? parts.AllOf ?? parts.Or ?? parts.AnyOf;
    const column = (parts.Eq ?? parts.In)?.[0];
    if (operands) for (const operand of operands) pending.push(operand);
    else if (!table.primaryKey.some(({ name }) => name === column)) return false;
  }
  return true;
}

/**
 * The rows that a filter matches and the caller may change. A write that reads them, by its filter or as `reading`
 * says, reaches only those that the caller may also read: else its count would answer any question about them.
 * With `index`, the filter finds rows as that index does.
 */
export function selectRows(
  planning: Planning,
  table: TableDef,
  right: 'update' | 'delete',
  filter: Filter<Slot> | undefined,
  reading: string | undefined,
  assigned?: readonly string[],
  index?: IndexDef,
): Selection & { readonly isReadable: boolean } {
  const { rights } = planning;
  let isConfined = rights.require(table, right) !== 'all';
  const reason =
    reading ??
    (filter && !namesKeysOnly(table, filter) ? 'a filter on other columns than the key' : undefined);
  if (reason && rights.require(table, 'read', `, which ${reason} needs`) !== 'all') isConfined = true;
  const isReadable = reason !== undefined;
  const builder = new Builder(planning);
  const source = Source.at(table, 0);
  const shown = rights.shown(source);
  const confinement = isConfined
    ? rights.confine(source, right, isReadable, leadsToRows(shown, filter) ? 'test' : 'find')
    : [];
  const compared = index
    ? shown.with((field) => ({ ...field, sql: field.sql + collationIn(index, field.column) }))
    : shown;
  const filtered = tableScope(builder, compared, confinement, { free: 1, related: 0 });
  const conditions = confinement.concat(conditionsOf(filter, { ...filtered, assigned }));
  if (index) conditions.push(...isIndexed(index), ...seesIndexed(rights, source, index));
  builder.revisitsPages = filter === undefined || filtered.ranges.length > 0;
  return { builder, source, conditions, isReadable };
}

export const rowsOf = ({ source, conditions }: Selection): string =>
  `FROM ${source.from}${where(conditions)}`;

/** The same rows, of which each must pass the checks. They are all judged before the first is written. */
export function checkedRows(selection: Selection, checks: readonly Check[]): readonly string[] {
  if (checks.length === 0) return selection.conditions;
  const { source, builder } = selection;
  const listed = (cells: readonly string[], conditions: readonly string[]): string[] => [
    `(${listOf(source.key)}) IN (SELECT ${cells.join(', ')} FROM ${source.from}${where(conditions)})`,
  ];
  const key = source.key.map(({ sql }) => sql);
  // Which row is refused first must not follow the order of a masked column's index.
  const conditions = builder.planning.rights.masks(source.table)
    ? listed(key, selection.conditions)
    : selection.conditions;
  return listed(
    key.map((sql, index) => (index === 0 ? checked(checks, sql) : sql)),
    conditions,
  );
}

/**
 * Reads the rows inside a transaction, so that its commit fails if another has changed one meanwhile.
 * A change to a masked column does not count, nor the order that it gives an index, or the failure would tell of it.
 */
export function claimOf(selection: Selection): Claim {
  const { builder, source } = selection;
  const shown = builder.planning.rights.shown(source);
  const order = shown === source ? '' : ` ORDER BY ${listOf(source.key)}`;
  const statement = builder.fork().build(`SELECT ${shown.list} ${rowsOf(selection)}${order}`);
  const claim: WriteAction = (context, input) => {
    if (context.inTransaction) statement.run(Format.None, context, input);
  };
  return Object.assign(claim, { statement });
}
