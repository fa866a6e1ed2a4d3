// Where a call or a batch must go. Nothing here depends on the map, so what works on one canister works on many.
import { bucketOf, reachOf, type Reach, type Request } from '#query';
import {
  failure,
  fieldLiteral,
  invalidQuery,
  shardedTables,
  tenantColumn,
  type ColumnDef,
  type Literal,
  type Placeholder,
  type ScalarLiteral,
  type SchemaDef,
} from '#schema';
import { fingerprint } from '../live/versions.ts';

export interface HashedTenant {
  /** Equal for equal tenants. */
  readonly name: string;
  readonly bucket: number;
}

/** Reads of copied tables can go `anywhere`. */
export type Destination = HashedTenant | 'home' | 'anywhere' | 'everyShard';

const nameOf = ({ kind, value }: ScalarLiteral): string =>
  kind === 'principal' ? value.toText() : fingerprint(value);

export const tenantOf = (literal: ScalarLiteral): HashedTenant => ({
  name: nameOf(literal),
  bucket: bucketOf(literal),
});

/** A tenant that the application names. All of a schema's tenant columns have one kind. */
export function givenTenant(schema: SchemaDef, value: unknown, column?: ColumnDef): HashedTenant {
  if (value === undefined || value === null)
    invalidQuery(column?.table, 'A tenant cannot be null or undefined.');
  const [first] = shardedTables(schema);
  return tenantOf(fieldLiteral(column ?? ((first && tenantColumn(first)) as ColumnDef), value));
}

export const notOneTenant = (message: string, table?: string, column?: string): Error =>
  failure('TENANT_NEEDED', message, { table, column });

export const twoTenants = (): Error =>
  notOneTenant(
    'A call, a batch or a transaction is for one tenant, since two may be on different shards. Split it.',
  );

export const homeAndTenant = (table = 'a table'): Error =>
  notOneTenant(
    `This uses ${table}, which has no shardBy and is kept at the home, together with a tenant's rows, which may be elsewhere. Split it.`,
  );

/** The tenants that a step gives by value. One that a `ref` or a parent row gives is that of the step or row before. */
function tenantsIn({ tenants, cells }: Reach<Literal>, isNested: boolean): ScalarLiteral[] {
  const inRows = cells.flatMap(({ column: { table, name }, rows, cell }) =>
    (rows.value as readonly (readonly (ScalarLiteral | undefined)[])[]).flatMap((row) => {
      if (!row[cell] && !isNested)
        throw notOneTenant(
          `Give ${table}.${name} in each row: it says which shard the row is for.`,
          table,
          name,
        );
      return row[cell] ?? [];
    }),
  );
  const all = [...tenants.map(({ value }) => value as ScalarLiteral), ...inRows];
  return all.filter((literal) => !(literal as Partial<Placeholder>).reference);
}

export function destinationOf(schema: SchemaDef, requests: readonly Request[]): Destination {
  const named = new Map<string, ScalarLiteral>();
  const all: Reach<Literal> = { tenants: [], cells: [] };
  let hasRawSql = false;
  let needsTenant = false;
  for (const { step } of requests) {
    const operation = 'Referring' in step.operation ? step.operation.Referring.operation : step.operation;
    const reach = reachOf(schema, operation);
    for (const literal of tenantsIn(reach, 'InsertNested' in operation)) named.set(nameOf(literal), literal);
    all.unconfined ??= reach.unconfined;
    all.crossing ??= reach.crossing;
    all.atHome ??= reach.atHome;
    hasRawSql ||= 'SqlQuery' in operation || 'SqlExecute' in operation;
    needsTenant ||=
      reach.tenants.length > 0 || reach.cells.some(({ rows }) => (rows.value as unknown[]).length > 0);
  }

  const { unconfined, crossing, atHome } = all;
  if (crossing)
    throw notOneTenant(
      `Join ${crossing.name} on its tenant too, or the rows may be on different shards.`,
      crossing.name,
    );
  if ((atHome ?? hasRawSql) && (unconfined ?? needsTenant)) throw homeAndTenant(atHome?.name ?? 'raw SQL');
  if (unconfined) {
    if (requests.every(({ writes, step }) => !writes && !('Referring' in step.operation)))
      return 'everyShard';
    const { name, shardBy } = unconfined;
    throw notOneTenant(
      `A write is for one tenant, and so is its batch. Give ${name}.${shardBy ?? ''} one value in the filter.`,
      name,
      shardBy,
    );
  }
  const [tenant, other] = named.values();
  if (other) throw twoTenants();
  if (tenant) return tenantOf(tenant);
  if (needsTenant) throw notOneTenant('Give the tenant by its value: it says which shard the call is for.');
  return (atHome ?? hasRawSql) ? 'home' : 'anywhere';
}
