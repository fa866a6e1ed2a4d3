// Brings what the home keeps for everyone, grants and copied tables, to the other shards.
import { CisternError, failure, messageOf } from '#schema';
import { aclApi, type AclApi, type Grant } from '../admin/acl.ts';
import { fingerprint } from '../live/versions.ts';
import type { Cluster } from './cluster.ts';

const MOST_ROUNDS = 5;

/** Tries every shard, so that one that is down holds no other back. Then throws the first error. */
async function atEach(ids: readonly string[], work: (id: string) => Promise<unknown>): Promise<void> {
  const results = await Promise.allSettled(ids.map(work));
  for (const [index, result] of results.entries()) {
    if (result.status === 'fulfilled') continue;
    const cause: unknown = result.reason;
    if (!(cause instanceof CisternError)) throw cause;
    throw failure(cause.code, `Shard ${ids[index] ?? ''}: ${cause.message}`, cause, { cause });
  }
}

async function copyTablesTo(cluster: Cluster, id: string): Promise<void> {
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const original = await cluster.command(cluster.home, 'digestCopies', {});
    const copy = await cluster.command(id, 'digestCopies', {});
    if (copy.rows === original.rows && copy.hash === original.hash) return;
    for (let from = 0, end = 1; from < end;) {
      const { answer: place, page } = await cluster.commandWithPage(cluster.home, 'readCopies', { from });
      await cluster.command(id, 'writeCopies', { ...place, stamp: original.stamp }, page);
      ({ to: from, end } = place);
    }
    if (await cluster.command(id, 'installCopies', original)) return;
  }
  throw failure('CONFLICT', 'The copied tables kept changing while they were being sent. Try again.');
}

export const syncCopies = (cluster: Cluster, ids: readonly string[]): Promise<void> =>
  atEach(ids, (id) => copyTablesTo(cluster, id));

type AccessList = Awaited<ReturnType<AclApi['list']>>;

/** The grants in one list that the other lacks. */
function beyond(list: AccessList, other: AccessList): AccessList {
  const key = ({ principal }: AccessList[number], grant: Grant): string =>
    fingerprint([principal.toText(), grant]);
  const known = new Set(other.flatMap((entry) => entry.grants.map((grant) => key(entry, grant))));
  return list
    .map((entry) => ({ ...entry, grants: entry.grants.filter((grant) => !known.has(key(entry, grant))) }))
    .filter(({ grants }) => grants.length > 0);
}

/** It goes on until the home's list has stood still, or it might give back a grant that was revoked meanwhile. */
export async function syncGrants(cluster: Cluster, ids: readonly string[]): Promise<void> {
  const aclOf = (id: string): AclApi => aclApi(cluster.messenger(id).consensus());
  let wanted = await aclOf(cluster.home).list();
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const sent = wanted;
    await atEach(ids, async (id) => {
      const acl = aclOf(id);
      const found = await acl.list();
      for (const { principal, grants } of beyond(sent, found)) await acl.grant(principal, grants);
      for (const { principal, grants } of beyond(found, sent)) await acl.revoke(principal, grants);
    });
    wanted = await aclOf(cluster.home).list();
    if (beyond(wanted, sent).length + beyond(sent, wanted).length === 0) return;
  }
  throw failure('CONFLICT', 'The grants kept changing while they were being sent. Try again.');
}

/** The home's access list, whose changes are then made on every other shard too. */
export function clusterAcl(cluster: Cluster): AclApi {
  const aclOf = (id?: string): AclApi => aclApi(cluster.messenger(id));
  async function everywhere(change: (acl: AclApi) => Promise<void>): Promise<void> {
    // The map comes first, as a manager who removes itself may no longer read it through consensus.
    const { shards } = await cluster.refresh();
    await change(aclOf());
    try {
      await atEach(
        shards.slice(1).map(({ id }) => id),
        (id) => change(aclOf(id)),
      );
    } catch (cause) {
      const message = `The grants were changed at the home, but not on every shard. Run db.shards.sync(). (${messageOf(cause)})`;
      throw failure('SHARDS_BEHIND', message, {}, { cause });
    }
  }
  return {
    add: (principal) => everywhere((acl) => acl.add(principal)),
    remove: (principal) => everywhere((acl) => acl.remove(principal)),
    grant: (principal, grants) => everywhere((acl) => acl.grant(principal, grants)),
    revoke: (principal, grants) => everywhere((acl) => acl.revoke(principal, grants)),
    allowed: () => aclOf().allowed(),
    list: () => aclOf().list(),
    log: (options) => aclOf().log(options),
  };
}
