// Which tenants an operation can touch. The client routes by this, and a shard judges by it.
import { placementOf, tenantColumn, type ColumnDef, type SchemaDef, type TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import type { AggregateQuery, Insert, Operation } from '../model.ts';

/** The tenants in one cell of some rows. `cell` is -1 if the rows do not have the column. */
export interface TenantCells<V> {
  readonly column: ColumnDef;
  readonly rows: V;
  readonly cell: number;
}

/** Relations never leave a tenant, so only the tables that an operation names count. Raw SQL has no reach here. */
export interface Reach<V> {
  /** The values that its filters keep sharded tables to. */
  readonly tenants: { readonly column: ColumnDef; readonly value: V }[];
  readonly cells: TenantCells<V>[];
  /** A sharded table of which it reaches every tenant. */
  unconfined?: TableDef;
  /** A sharded table that it joins to another on something else than the tenant. */
  crossing?: TableDef;
  /** A table for which it must run at the home: one that is only there, or a copied one that it writes. */
  atHome?: TableDef;
}

/** The conditions that every row of the filter meets. */
function equalities<V>(filter: Filter<V> | undefined): (readonly [column: string, value: V])[] {
  const found: (readonly [string, V])[] = [];
  for (const pending = filter ? [filter] : []; pending.length > 0;) {
    const term = pending.pop() as Filter<V>;
    if ('Eq' in term) found.push(term.Eq);
    else if ('And' in term) pending.push(...term.And);
    else if ('AllOf' in term) pending.push(...term.AllOf);
  }
  return found;
}

class Gatherer<V> {
  readonly reach: Reach<V> = { tenants: [], cells: [] };

  constructor(private readonly schema: SchemaDef) {}

  /** Notes a table, and gives it if it is sharded. */
  touch(name: string, writes: boolean): readonly [TableDef, ColumnDef] | undefined {
    const table = this.schema.tables.get(name);
    const column = table && tenantColumn(table);
    if (column) return [table, column];
    if (table && (writes || placementOf(this.schema).get(table) === 'home')) this.reach.atHome = table;
    return undefined;
  }

  filtered(name: string, filter: Filter<V> | undefined, writes: boolean): void {
    const [table, column] = this.touch(name, writes) ?? [];
    if (table && column) this.confine(table, column, filter, [column.name]);
  }

  inserted({ table, columns, rows }: Pick<Insert<V>, 'table' | 'columns' | 'rows'>, writes = true): void {
    const [, column] = this.touch(table, writes) ?? [];
    if (column) this.reach.cells.push({ column, rows, cell: columns.indexOf(column.name) });
  }

  joined({ table, joins, filter }: Pick<AggregateQuery<V>, 'table' | 'joins' | 'filter'>): void {
    let first = this.touch(table, false);
    // The names of columns that the joins make equal.
    const tenants = first ? [first[1].name, `${table}.${first[1].name}`] : [];
    for (const { table: name, alias = name, on } of joins) {
      const sharded = this.touch(name, false);
      if (!sharded) continue;
      const own = `${alias}.${sharded[1].name}`;
      if (first && !on.some(([left, right]) => right === own && tenants.includes(left)))
        this.reach.crossing = this.reach.unconfined = sharded[0];
      first ??= sharded;
      tenants.push(own);
    }
    if (first) this.confine(...first, filter, tenants);
  }

  private confine(table: TableDef, column: ColumnDef, filter: Filter<V> | undefined, names: string[]): void {
    const named = equalities(filter).filter(([name]) => names.includes(name));
    if (named.length === 0) this.reach.unconfined = table;
    for (const [, value] of named) this.reach.tenants.push({ column, value });
  }
}

export function reachOf<V>(schema: SchemaDef, operation: Operation<V>): Reach<V> {
  if ('Referring' in operation) return reachOf(schema, operation.Referring.operation);
  const gatherer = new Gatherer<V>(schema);
  if ('Select' in operation) gatherer.filtered(operation.Select.table, operation.Select.query.filter, false);
  else if ('Changes' in operation) gatherer.filtered(operation.Changes.table, undefined, false);
  else if ('Join' in operation) gatherer.joined(operation.Join);
  else if ('Aggregate' in operation) gatherer.joined(operation.Aggregate);
  else if ('Insert' in operation) gatherer.inserted(operation.Insert);
  else if ('Update' in operation) gatherer.filtered(operation.Update.table, operation.Update.filter, true);
  else if ('Delete' in operation) gatherer.filtered(operation.Delete.table, operation.Delete.filter, true);
  else if ('InsertNested' in operation)
    for (const part of operation.InsertNested.parts) gatherer.inserted(part, !part.exist);
  else if ('UpdateOrInsert' in operation) {
    gatherer.filtered(operation.UpdateOrInsert.table, operation.UpdateOrInsert.filter, true);
    gatherer.inserted(operation.UpdateOrInsert);
  } else if ('Connect' in operation || 'Disconnect' in operation) {
    const { table, relation, source, target } =
      'Connect' in operation ? operation.Connect : operation.Disconnect;
    gatherer.filtered(table, source, true);
    gatherer.filtered(schema.tables.get(table)?.relations.get(relation)?.target.name ?? '', target, false);
  }
  return gatherer.reach;
}
