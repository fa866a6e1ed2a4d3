import type { Computation } from '#query';
import { failure, type RelationDef, type Slot, type TableDef } from '#schema';
import { conditionsOf } from '../filters/filter.ts';
import { tableScope } from '../filters/table-scope.ts';
import { checkLimit } from '../limits.ts';
import type { Planning } from '../planning.ts';
import type { Builder } from '../sql/builder.ts';
import { relatedRows } from '../sql/related-rows.ts';
import { Source, type Field } from '../sql/source.ts';
import { where } from '../sql/text.ts';
import { aggregateField } from './aggregate.ts';

export function aggregatedRelation({ rights }: Planning, table: TableDef, name: string): RelationDef {
  const relation = rights.relation(table, name);
  if (relation.many) return relation;
  const message = `A computed value needs a relation to many rows, and ${name} leads to one. Load it instead.`;
  throw failure('INVALID_QUERY', message, { table: table.name });
}

/** An aggregate of the rows that belong to the current row of `parent`, and that the caller may read. */
export function computedField(
  builder: Builder,
  parent: Source,
  name: string,
  { relation: relationName, aggregate, filter }: Computation<Slot>,
  depth: number,
): Field {
  const { planning } = builder;
  const { rights } = planning;
  checkLimit('relations', ++planning.relations);
  const relation = aggregatedRelation(planning, parent.table, relationName);
  const target = rights.shown(Source.at(relation.target, depth + 1));
  const rows = relatedRows(rights, parent, relation, target, depth + 1);
  const readable = rights.readable(target);
  // A row that only a masked key leads to is hidden from this aggregate.
  const hasMasks = target !== target.stored || rows.hasMaskedLinks === true;
  const confinement = hasMasks ? [...rows.conditions, ...readable] : readable;
  const scope = tableScope(builder, target, confinement, { free: depth + 2, related: 0 });
  const conditions = [...rows.conditions, ...readable, ...conditionsOf(filter, scope)];
  const field = aggregateField({ field: (column) => target.field(column), hasMasks }, name, aggregate);
  return {
    ...field,
    sql: `(SELECT ${field.sql} FROM ${rows.tables.join(' CROSS JOIN ')}${where(conditions)})`,
  };
}
