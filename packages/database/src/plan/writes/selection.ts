import { Format } from '#engine';
import type { Slot, TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import type { RunContext } from '../contexts.ts';
import { conditionsOf, tableScope } from '../filters/filter.ts';
import type { Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { RunInput } from '../sql/prepared.ts';
import { Source } from '../sql/source.ts';
import { where } from '../sql/text.ts';

/** Rows that a write will change. Each statement about them forks the builder. */
export interface Selection {
  readonly builder: Builder;
  readonly source: Source;
  readonly conditions: readonly string[];
}

/** A part of a write that gives no result. */
export type WriteAction = (context: RunContext, input?: RunInput) => void;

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
 */
export function selectRows(
  planning: Planning,
  table: TableDef,
  right: 'update' | 'delete',
  filter: Filter<Slot> | undefined,
  reading: string | undefined,
): Selection & { readonly isReadable: boolean } {
  const { rights } = planning;
  rights.require(table, right);
  const reason =
    reading ??
    (filter && !namesKeysOnly(table, filter) ? 'a filter on other columns than the key' : undefined);
  if (reason) rights.require(table, 'read', `, which ${reason} needs`);
  const isReadable = reason !== undefined;
  const builder = new Builder(planning);
  const source = Source.at(table, 0);
  const filtered = tableScope(builder, source, 1);
  const conditions = rights.confine(source, right, isReadable).concat(conditionsOf(filter, filtered));
  builder.revisitsPages = filter === undefined || filtered.ranges.length > 0;
  return { builder, source, conditions, isReadable };
}

export const rowsOf = ({ source, conditions }: Selection): string =>
  `FROM ${source.from}${where(conditions)}`;

/** Reads the rows whole inside a transaction, so that its commit fails if another has changed one meanwhile. */
export function claimOf(selection: Selection): WriteAction {
  const statement = selection.builder.fork().build(`SELECT ${selection.source.list} ${rowsOf(selection)}`);
  return (context, input) => {
    if (context.inTransaction) statement.run(Format.None, context, input);
  };
}
