import type { Query } from '#query';
import { failure, type RelationDef, type Slot, type TableDef } from '#schema';
import { checkLimit } from '../limits.ts';
import type { Planning } from '../planning.ts';

export type Load = readonly [relation: RelationDef, query: Query<Slot>];

const WHOLE: Query<Slot> = { columns: { All: null }, eager_relations: [], order_by: [] };

/** `name` is a relation. As in ic-dbms it may instead be a table, and then means every foreign key to that table. */
function eagerRelations({ rights }: Planning, table: TableDef, name: string): RelationDef[] {
  const parents = table.relations.has(name)
    ? []
    : [...table.relations.values()].filter(
        ({ foreignKey, target }) => foreignKey && target.name === name && rights.sees(target),
      );
  return parents.length > 0 ? parents : [rights.relation(table, name)];
}

/** The relations that a query loads, in the order of their cells. */
export function loadsOf(planning: Planning, table: TableDef, query: Query<Slot>): Load[] {
  if (query.eager_relations.length === 0 && !query.relations) return [];
  if (query.repeats_relations && query.relations) {
    checkLimit('relations', (planning.relations += query.relations.length));
    return query.relations.map(([name, nested]) => [planning.rights.relation(table, name), nested]);
  }
  const loads = new Map<RelationDef, Query<Slot>>();
  for (const name of new Set(query.eager_relations)) {
    for (const relation of eagerRelations(planning, table, name)) loads.set(relation, WHOLE);
  }
  for (const [name, nested] of query.relations ?? []) {
    const relation = planning.rights.relation(table, name);
    if ((loads.get(relation) ?? WHOLE) !== WHOLE) {
      throw failure('INVALID_QUERY', `The relation ${name} is loaded twice. Ask for it once.`, {
        table: table.name,
      });
    }
    loads.set(relation, nested);
  }
  checkLimit('relations', (planning.relations += loads.size));
  return [...loads];
}
