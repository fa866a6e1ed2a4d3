// The rules that keep every key, relation and policy of a sharded table within one tenant.
import type { ColumnDef, RelationDef, SchemaDef, TableDef } from '../../model/definitions.ts';
import { shardedTables, tenantColumn } from '../../model/placement.ts';
import { listed, Place } from '../mistakes.ts';

const TENANT_KINDS = /^(text|uuid|principal|u?int\d+|nat)$/;

function checkTenantColumn(place: Place, tenant: ColumnDef, first: ColumnDef): void {
  if (!TENANT_KINDS.test(tenant.kind)) place.fail('a tenant is text, an integer, a uuid or a principal.');
  if (tenant.storage === 'text') place.fail("a tenant cannot have storage: 'text'.");
  if (tenant.kind !== first.kind)
    place.fail(`it is ${tenant.kind}, but the tenant ${first.table}.${first.name} is ${first.kind}.`);
  if (tenant.sanitizers.length > 0)
    place.fail('a tenant cannot have a sanitizer: the client routes by the value that it is given.');
  if (tenant.renamedValues)
    place.fail('a tenant cannot have renamed values, which would belong on other shards.');
  if (tenant.default?.from === 'counter')
    place.fail('each shard would count alone, and give the same keys. Use a uuid, or give the key yourself.');
}

function checkKeys(place: Place, table: TableDef, tenant: ColumnDef): void {
  if (!table.primaryKey.includes(tenant))
    place.fail(`the primary key must include the tenant, ${tenant.name}. Put it first.`);
  for (const { unique, columns, ignoreCase } of [...table.indexes, ...table.partialIndexes]) {
    if (unique && !columns.includes(tenant)) {
      place.fail(
        `no shard could keep (${listed(columns)}) unique alone. Add the tenant, ${tenant.name}, to that index.`,
      );
    }
    if (unique && ignoreCase && tenant.kind === 'text')
      place.fail('a unique index cannot ignore the case of a tenant that is text.');
  }
}

/** Whether two lists of columns that are to be equal have their tables' tenants at the same place. */
function pairsTenants(
  [table, columns]: readonly [TableDef, readonly ColumnDef[]],
  [other, otherColumns]: readonly [TableDef, readonly ColumnDef[]],
): boolean {
  const [tenant, otherTenant] = [tenantColumn(table), tenantColumn(other)];
  return !otherTenant || columns.some((column, at) => column === tenant && otherColumns[at] === otherTenant);
}

function staysInTenant(table: TableDef, { columns, target, targetColumns, through }: RelationDef): boolean {
  return through
    ? pairsTenants([table, columns], [through.table, through.sourceColumns]) &&
        pairsTenants([through.table, through.targetColumns], [target, targetColumns])
    : pairsTenants([table, columns], [target, targetColumns]);
}

function checkLinks(place: Place, table: TableDef): void {
  const advice =
    table.shardBy === undefined
      ? 'A table with no shardBy cannot lead to one that has it.'
      : "Pair the two tables' tenant columns in the foreign key.";
  for (const { columns, target, targetColumns } of table.foreignKeys) {
    if (!pairsTenants([table, columns], [target, targetColumns]))
      place.fail(`the foreign key (${listed(columns)}) could lead to another shard. ${advice}`);
  }
  for (const relation of table.relations.values())
    if (!staysInTenant(table, relation))
      place.at(relation.name).fail(`the relation could lead to another shard. ${advice}`);
}

/** `api` has the tables under their names in the typed API. */
export function checkShards(schema: SchemaDef, api: ReadonlyMap<string, TableDef>): void {
  const placeOf = ({ className, name }: TableDef): Place => new Place(className, name);
  let first: ColumnDef | undefined;
  for (const table of shardedTables(schema)) {
    const place = placeOf(table);
    const tenant =
      tenantColumn(table) ?? place.fail(`shardBy names "${String(table.shardBy)}", which is not a column.`);
    checkTenantColumn(place.at(tenant.name), tenant, (first ??= tenant));
    checkKeys(place, table, tenant);
  }
  if (!first) return;
  for (const table of schema.tables.values()) checkLinks(placeOf(table), table);
  const clashing = api.get('shards');
  if (clashing)
    placeOf(clashing).fail(
      'with shardBy, db.shards is reserved. Give the class another key in defineSchema.',
    );
}
