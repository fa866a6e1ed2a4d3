import type { Cluster } from '#client';
import { hasCode } from '#schema';
import { membershipOf } from '#transfer';

/** Throws unless the canister is the home of a cluster, if only of one. */
export async function expectHome(cluster: Cluster): Promise<void> {
  const membership = await membershipOf(cluster);
  if (membership.role === 'member')
    throw new Error(
      `${cluster.home} is not the home of its cluster. Name that: --canister ${membership.home}`,
    );
  await cluster.map(false).catch((cause: unknown) => {
    if (!hasCode(cause, 'CALL_REJECTED') || !/has no query method/i.test(cause.message)) throw cause;
    throw new Error(`${cluster.home} has no table with shardBy, so it can have no shards.`, { cause });
  });
}
