// `watch` and `changes` on a cluster.
import type { Request, Watch } from '#query';
import {
  fieldLiteral,
  isPlainObject,
  type ColumnDef,
  type Given,
  type Outcome,
  type Schema,
  type TableDef,
} from '#schema';
import { writeListeners } from '../calls/messenger.ts';
import { withoutStep } from '../data/data-api.ts';
import type { Run } from '../data/run.ts';
import { changes } from '../live/changes.ts';
import type { Versions } from '../live/versions.ts';
import { watcher } from '../live/watcher.ts';
import type { Transport } from '../transport.ts';
import type { Cluster } from './cluster.ts';
import { destinationOf, givenTenant, notOneTenant, tenantOf, type Destination } from './destination.ts';
import { readShard } from './every-shard.ts';
import { runAt } from './router.ts';

/** Shards have no version in common, so a merged read is made again at each poll. */
const NO_VERSIONS: Versions = { time: 0n, tables: new Map([['', null]]) };

/** Watches of one bucket share a poll, which follows the bucket from shard to shard. `polls` makes only query calls. */
export function routedWatch(schema: Schema, cluster: Cluster, polls: Cluster, interval: number): Watch {
  const groups = new Map<string | number, { watch: Watch; count: number; key: Transport }>();
  // A watcher wakes after a write through its own transport. Here that is any of the cluster's.
  const relay = (through: Transport): void => {
    if (!cluster.uses(through)) return;
    for (const { key } of groups.values()) for (const listener of writeListeners) listener(key);
  };

  function groupFor(destination: Destination): { watch: Watch; count: number; key: Transport } {
    const run = runAt(schema, cluster, destination);
    const read: Run =
      destination === 'everyShard'
        ? async (requests) => [...(await run(requests.slice(0, 1))), NO_VERSIONS]
        : run;
    const key = {} as Transport;
    return { watch: watcher(key, read, runAt(schema, polls, destination), interval), count: 0, key };
  }

  return (request, onRows, options) => {
    const destination = destinationOf(schema, [request]);
    const name = typeof destination === 'string' ? destination : destination.bucket;
    const group = groups.get(name) ?? groupFor(destination);
    const stop = group.watch(request, onRows, options);
    let isStopped = false;
    group.count++;
    groups.set(name, group);
    writeListeners.add(relay);
    return () => {
      stop();
      if (!isStopped && --group.count === 0) groups.delete(name);
      if (groups.size === 0) writeListeners.delete(relay);
      isStopped = true;
    };
  };
}

/** One tenant's part of its shard's feed. A position is of one canister, so it expires when the tenant moves. */
export async function tenantChanges(
  schema: Schema,
  cluster: Cluster,
  table: TableDef,
  column: ColumnDef,
  given: unknown,
): Promise<unknown> {
  const { tenant: value, ...options } = isPlainObject(given) ? given : ({} as Given);
  if (value === undefined)
    throw notOneTenant(
      `Each shard has its own feed of ${table.name}. Give changes the option tenant.`,
      table.name,
    );
  const { name, bucket } = givenTenant(schema, value, column);
  const run = (request: Request): Promise<unknown> =>
    cluster
      .atTenant(bucket, (messenger) => readShard(schema, messenger, { bucket }, [request]), false)
      .then(([outcome]) => request.read(outcome as Outcome), withoutStep);
  const page = (await changes(table, run, options)) as { changes: { key: Given }[] };
  const isTenants = ({ key }: { key: Given }): boolean =>
    tenantOf(fieldLiteral(column, key[column.name])).name === name;
  return { ...page, changes: page.changes.filter(isTenants) };
}
