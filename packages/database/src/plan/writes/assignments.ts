import { failure, type ColumnDef } from '#schema';
import { quote } from '#schema/sql';
import type { Builder } from '../sql/builder.ts';
import type { Source } from '../sql/source.ts';
import { provided } from '../sql/text.ts';
import { chosenKey } from './counter.ts';
import { mayChangeFreely, staysInRights } from './on-update.ts';
import { stillReferenced } from './references.ts';

/** The columns that a write names. None may be computed, or named twice. */
export function writableNamed(source: Source, names: readonly string[]): ColumnDef[] {
  const columns: ColumnDef[] = [];
  for (const name of names) {
    const column = source.field(name).column as ColumnDef;
    if (column.computed !== undefined || columns.includes(column)) {
      const problem =
        column.computed === undefined ? 'is given twice' : 'is computed, so it cannot be written';
      throw failure('INVALID_QUERY', `${column.table}.${name} ${problem}.`, {
        table: column.table,
        column: name,
      });
    }
    columns.push(column);
  }
  return columns;
}

/** A new value for a column of the current row, which fails if the change would reach beyond the caller's rights. */
function permitted(
  { planning }: Builder,
  source: Source,
  column: ColumnDef,
  values: ReadonlyMap<ColumnDef, string>,
): string {
  const value = values.get(column) as string;
  const { rights } = planning;
  const { table } = source;
  const present = source.field(column.name).sql;
  let guarded = column.isOwner
    ? rights.ownerValue(column, 'update', value, present)
    : chosenKey(planning, table, 'update', column, value);
  for (const key of table.referencedBy) {
    if (!key.targetColumns.includes(column) || mayChangeFreely(rights, key)) continue;
    const refusal = stillReferenced(table, rights.disclosesAll(key.table) ? key : undefined);
    guarded = provided(
      `${value} IS ${present} OR ${staysInRights(rights, key, source, values)}`,
      guarded,
      refusal,
    );
  }
  return guarded;
}

/** These new values with their guards, and the timestamps that every update moves. */
export function assignedValues(
  builder: Builder,
  source: Source,
  values: ReadonlyMap<ColumnDef, string>,
): Map<ColumnDef, string> {
  const assigned = new Map<ColumnDef, string>();
  for (const column of source.table.columns) {
    if (values.has(column)) assigned.set(column, permitted(builder, source, column, values));
    else if (column.updatedAt) assigned.set(column, builder.bind({ from: 'now', target: column }));
  }
  return assigned;
}

export function setClause(source: Source, assigned: ReadonlyMap<ColumnDef, string>): string {
  const assignments: string[] = [];
  assigned.forEach((value, column) => assignments.push(`${quote(column.storedName)} = ${value}`));
  if (assignments.length > 0) return `SET ${assignments.join(', ')}`;
  // With nothing to change, the rows are still counted and returned.
  const any = source.table.columns.findLast((column) => column.computed === undefined) as ColumnDef;
  return `SET ${quote(any.storedName)} = ${source.field(any.name).sql}`;
}
