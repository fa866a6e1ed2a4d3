// The further canisters of a database that is a cluster. The database's own canister is their home.
import type { Principal } from '@dfinity/principal';
import { Cluster, shardsApi } from '#client';
import { counted, hasCode } from '#schema';
import { internal, type LocalCanister } from '#testing';
import type { ModuleSource, Reporter } from './dev-canister.ts';

/** The home is shard 1. No canister of a project can have such a name. */
export const shardName = (database: string, number: number): string => `${database}:${number}`;

/** Gives a shard whatever module its home has, so the sources are built once. */
export function moduleOf(home: LocalCanister): ModuleSource {
  const installed = (): Uint8Array => home[internal].state.instance?.module.installed ?? new Uint8Array();
  let given: Uint8Array | undefined;
  return {
    hasChanged: () => given !== installed(),
    build: () => Promise.resolve((given = installed())),
  };
}

/** Takes the canisters that are not in the cluster into it, and gives them their share. The first is the home. */
export async function formCluster(
  canisters: readonly LocalCanister[],
  developer: Principal,
  reporter: Reporter,
): Promise<void> {
  const transports = new Map(
    canisters.map((canister) => [canister.id.toText(), canister.transport(developer)]),
  );
  const [home = '', ...others] = transports.keys();
  const api = shardsApi(
    new Cluster(home, (id) => {
      const transport = transports.get(id);
      if (!transport) throw new Error(`The shard ${id} is not a canister of this server's database.`);
      return transport;
    }),
  );
  const { shards } = await api.list().catch((cause: unknown) => {
    if (!hasCode(cause, 'CALL_REJECTED')) throw cause;
    throw new Error('--shards needs a table with shardBy, and the database has none.', { cause });
  });
  const added = others.filter((id) => !shards.some((shard) => shard.id === id));
  if (added.length === 0) return;
  // A new canister has no rows but those of the seeds, which the home has too.
  for (const id of added) await api.add(id, { discardRows: true });
  const { rowsMoved } = await api.rebalance();
  reporter.info(
    `added ${added.length} of ${counted(canisters.length, 'shard')}; rows moved: ${rowsMoved.toLocaleString('en')}`,
  );
}
