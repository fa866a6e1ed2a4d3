import type { ColumnDef, SchemaDef, TableDef } from './definitions.ts';

/** Where a table's rows are in a cluster: with their tenant, on every shard, or only at the home. */
export type Placement = 'sharded' | 'copied' | 'home';

export const tenantColumn = ({ shardBy, column }: TableDef): ColumnDef | undefined =>
  shardBy === undefined ? undefined : column.get(shardBy);

export const shardedTables = ({ tables }: SchemaDef): TableDef[] =>
  [...tables.values()].filter(({ shardBy }) => shardBy !== undefined);

const placements = /* @__PURE__ */ new WeakMap<SchemaDef, ReadonlyMap<TableDef, Placement>>();

/** A table is copied if relations lead to it from a sharded one, so every shard can follow them alone. */
export function placementOf(schema: SchemaDef): ReadonlyMap<TableDef, Placement> {
  const known = placements.get(schema);
  if (known) return known;
  const reached = new Set(shardedTables(schema));
  for (const { relations, foreignKeys } of reached) {
    for (const { target } of foreignKeys) reached.add(target);
    for (const { target, through } of relations.values()) reached.add(target).add(through?.table ?? target);
  }
  const placeOf = (table: TableDef): Placement =>
    table.shardBy !== undefined ? 'sharded' : reached.has(table) ? 'copied' : 'home';
  const found = new Map([...schema.tables.values()].map((table) => [table, placeOf(table)]));
  placements.set(schema, found);
  return found;
}
