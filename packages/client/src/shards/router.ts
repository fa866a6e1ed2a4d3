import { reachOf, type Request } from '#query';
import { failure, hasCode, messageOf, placementOf, type Schema } from '#schema';
import { runner, type Run } from '../data/run.ts';
import type { Cluster } from './cluster.ts';
import { destinationOf, type Destination } from './destination.ts';
import { everyShard } from './every-shard.ts';
import { mergeReads } from './merge/index.ts';
import { syncCopies } from './sync.ts';

export function runAt(schema: Schema, cluster: Cluster, destination: Destination): Run {
  if (destination === 'everyShard')
    return (requests) => mergeReads(schema, requests, (each) => everyShard(schema, cluster, each));
  if (typeof destination === 'string') return runner(schema, cluster.messenger());
  return (requests, options) =>
    cluster.atTenant(
      destination.bucket,
      (messenger) => runner(schema, messenger)(requests, options),
      requests.some(({ writes }) => writes),
    );
}

/** Whether writes at the home may have changed a copied table. A cascade or raw SQL can reach any. */
export function mayChangeCopies(schema: Schema, requests: readonly Request[]): boolean {
  const places = placementOf(schema);
  if (![...places.values()].includes('copied')) return false;
  return requests.some(({ writes, step: { operation } }) => {
    const { atHome } = reachOf(schema, operation);
    const isPlainInsertOrUpdate = 'Insert' in operation || 'Update' in operation;
    return writes && (!isPlainInsertOrUpdate || (atHome && places.get(atHome) === 'copied'));
  });
}

const isOperator = (cluster: Cluster): Promise<boolean> =>
  cluster.command(cluster.home, 'digestCopies', {}).then(
    () => true,
    (error: unknown) => !hasCode(error, 'ACCESS_DENIED'),
  );

/** Follows a write at the home. A caller who may not operate leaves the copies to the next `sync`. */
export async function spreadCopies(cluster: Cluster): Promise<void> {
  try {
    await syncCopies(
      cluster,
      (await cluster.refresh()).shards.slice(1).map(({ id }) => id),
    );
  } catch (cause) {
    // A shard whose grants are behind denies an operator too, and that must not pass in silence.
    if (hasCode(cause, 'ACCESS_DENIED') && !(await isOperator(cluster))) return;
    const message = `The write was applied at the home, but has not reached every shard. Run db.shards.sync(). (${messageOf(cause)})`;
    throw failure('SHARDS_BEHIND', message, {}, { cause });
  }
}

/** Sends each call or batch where its rows are. */
export function router(schema: Schema, cluster: Cluster): Run {
  return async (requests, options) => {
    const destination = destinationOf(schema, requests);
    const results = await runAt(schema, cluster, destination)(requests, options);
    if (destination === 'home' && mayChangeCopies(schema, requests)) await spreadCopies(cluster);
    return results;
  };
}
