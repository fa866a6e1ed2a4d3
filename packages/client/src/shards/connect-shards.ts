// Nothing that `connect` uses imports this folder, so an application with one canister carries none of it.
import { buildOperation, type Request } from '#query';
import { countOf, invalidQuery, optionsOf, shardedTables, tenantColumn, type Schema } from '#schema';
import { myPermissions } from '../admin/acl.ts';
import { describe, explain, metrics, migrationStatus } from '../admin/status.ts';
import { addCertifiedOption } from '../data/certified-option.ts';
import { dataApi } from '../data/data-api.ts';
import { checkSchema } from '../data/schema-check.ts';
import { DEFAULT_POLL_MS } from '../defaults.ts';
import { RETRY_OPTIONS, retryPolicy, type RetryPolicy } from '../transactions/transaction-api.ts';
import type { Transport } from '../transport.ts';
import type { PrincipalLike } from '../transports/shared.ts';
import { shardsApi } from './admin.ts';
import { certifiedRouter } from './certified.ts';
import { Cluster, CLUSTER_DEFAULTS, ownerIn } from './cluster.ts';
import { givenTenant } from './destination.ts';
import { routedFunctions } from './functions.ts';
import { routedWatch, tenantChanges } from './live.ts';
import { router } from './router.ts';
import { clusterAcl } from './sync.ts';
import { routedTransactions } from './transactions.ts';
import type { ShardedClient, ShardOptions } from './types.ts';

function clientOf(schema: Schema, cluster: Cluster, retries: RetryPolicy, interval: number): object {
  const home = cluster.messenger();
  const watch = routedWatch(schema, cluster, cluster.withReads(false), interval);
  const data = dataApi(schema, router(schema, cluster), watch) as Record<string, { changes: unknown }>;
  schema.api.forEach((table, key) => {
    const [calls, column] = [data[key], tenantColumn(table)];
    if (calls && column)
      calls.changes = (options: unknown) => tenantChanges(schema, cluster, table, column, options);
  });
  const client = Object.assign(data, routedTransactions(schema, cluster, retries), {
    shards: {
      ...shardsApi(cluster),
      functions: (functions: never, options: unknown) => routedFunctions(schema, cluster, functions, options),
      ownerOf: async (tenant: unknown) =>
        ownerIn(await cluster.refresh(), givenTenant(schema, tenant).bucket),
    },
    acl: clusterAcl(cluster),
    myPermissions: () => myPermissions(home),
    describe: () => describe(home),
    checkSchema: () => checkSchema(schema, home),
    explain: async (build: () => Request) => explain(home, buildOperation(schema, build)),
    metrics: (options: unknown) => metrics(home, options),
    migrationStatus: () => migrationStatus(home),
  });
  addCertifiedOption(client, schema, certifiedRouter(schema, cluster));
  let consensus: object | undefined = cluster.settings.byConsensus ? client : undefined;
  return Object.defineProperty(client, 'consensus', {
    get: () => (consensus ??= clientOf(schema, cluster.withReads(true), retries, interval)),
  });
}

/**
 * Gives the typed API of a cluster, and sends each call to the shard that owns its tenant. Connecting sends nothing.
 *
 * @example
 * const db = connectShards(schema, homeId, (canisterId) => agentTransport(agent, canisterId));
 * const orders = await db.orders.select({ where: { shop: 'north' } });
 */
export function connectShards<Of extends Schema>(
  schema: Of,
  homeCanisterId: PrincipalLike | string,
  transportFor: (canisterId: string) => Transport,
  options?: ShardOptions,
): ShardedClient<Of> {
  if (!(Object(schema) as Partial<Schema>).api || typeof transportFor !== 'function') {
    invalidQuery(
      undefined,
      "connectShards takes the result of defineSchema, the home's id, and a function that gives a canister's transport.",
    );
  }
  if (shardedTables(schema).length === 0)
    invalidQuery(undefined, 'No table of this schema has shardBy. Use connect.');
  const given = optionsOf(undefined, 'connectShards', options, [
    'reads',
    ...RETRY_OPTIONS,
    'resends',
    'pollInterval',
    'moveRetries',
  ]);
  const {
    reads = 'query',
    resends = CLUSTER_DEFAULTS.resends,
    moveRetries = CLUSTER_DEFAULTS.moveRetries,
    pollInterval = DEFAULT_POLL_MS,
  } = given;
  if (reads !== 'query' && reads !== 'consensus')
    invalidQuery(undefined, "reads must be 'query' or 'consensus'.");
  const retries = retryPolicy(given);
  const cluster = new Cluster(homeCanisterId, transportFor, {
    resends: countOf(undefined, 'resends', resends),
    byConsensus: reads === 'consensus',
    moveRetries: countOf(undefined, 'moveRetries', moveRetries),
    maxRetryDelay: retries.maxRetryDelay,
  });
  return clientOf(
    schema,
    cluster,
    retries,
    countOf(undefined, 'pollInterval', pollInterval),
  ) as ShardedClient<Of>;
}
