import type { Cluster } from '#client';
import type { ShardMap } from '#query';
import { hasCode } from '#schema';

/** What a canister is to a cluster. One that is `alone` has the whole database, with or without `shardBy`. */
export type Membership =
  | { readonly role: 'alone' }
  | { readonly role: 'home'; readonly map: ShardMap }
  | { readonly role: 'member'; readonly home: string }
  /** It has sharded tables, and does not show its map to this caller. */
  | { readonly role: 'unknown' };

const NOT_THE_HOME = /not the home of its cluster\. That is ([\w-]+)\./;
const SYS_TRANSIENT = 2;

/** The canister has no `shard_map`, or its application has a method of its own by that name. */
function hasNoMap(error: unknown): boolean {
  if (error instanceof SyntaxError || hasCode(error, 'MALFORMED_MESSAGE')) return true;
  return (
    hasCode(error, 'CALL_REJECTED') && (error.cause as { rejectCode?: number }).rejectCode !== SYS_TRANSIENT
  );
}

/** Asks `cluster.home`, which may turn out to be no home. Throws rather than take a cluster for one canister. */
export async function membershipOf(cluster: Cluster): Promise<Membership> {
  let quick: ShardMap;
  try {
    quick = await cluster.refresh(false);
  } catch (error) {
    if (hasNoMap(error)) return { role: 'alone' };
    if (hasCode(error, 'ACCESS_DENIED')) return { role: 'unknown' };
    const home = hasCode(error, 'INVALID_QUERY') ? NOT_THE_HOME.exec(error.message)?.[1] : undefined;
    if (home === undefined) throw error;
    return { role: 'member', home };
  }
  // One node may be behind. A caller who may only query has to take its word.
  const map = await cluster.refresh().catch((error: unknown) => {
    if (hasCode(error, 'ACCESS_DENIED')) return quick;
    throw error;
  });
  return map.shards.length > 1 ? { role: 'home', map } : { role: 'alone' };
}
