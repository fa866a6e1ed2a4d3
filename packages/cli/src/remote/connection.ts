import type { HttpAgent } from '@dfinity/agent';
import type { Command } from 'commander';
import { Cluster } from '#client';
import { membershipOf, type Connection, type Membership, type Shards } from '#transfer';
import { note, TERMINAL } from '../terminal.ts';
import type { CanisterStatus } from './cycles.ts';
import { resolveTarget, withTargetOptions, type TargetOptions } from './target.ts';

export interface ScopeOptions extends TargetOptions {
  oneShard?: boolean;
}

/** The options of a command that covers a whole cluster, unless it is told not to. */
export const withScopeOptions = (command: Command): Command =>
  withTargetOptions(command).option(
    '--one-shard',
    "at a cluster's home: that canister only, and not the cluster",
  );

export interface CanisterConnection extends Connection {
  agent: HttpAgent;
  /** Reaches other canisters too, on the same network and as the same caller. It takes this one for their home. */
  peers: Shards;
  /** Of this canister, unless another is named. */
  canisterStatus: (id?: string) => Promise<CanisterStatus | undefined>;
}

/** Connects to the canister that the options name, and asks it nothing. */
export async function openCanister(options: TargetOptions): Promise<CanisterConnection> {
  const target = resolveTarget(options);
  // The cryptography takes a while to load, which other commands need not wait for.
  const { agentFor, canisterStatus, transportTo } = await import('./agent.ts');
  const agent = await agentFor(target);
  const cluster = new Cluster(target.canister, (id) => transportTo(agent, id));
  const at = (id: string): Connection => ({
    messenger: cluster.messenger(id),
    name: `${id} on ${target.url}`,
    dialog: TERMINAL,
  });
  return {
    ...at(target.canister),
    agent,
    peers: { cluster, at },
    canisterStatus: (id = target.canister) => canisterStatus(agent, id),
  };
}

/** Connects to a database. At the home of a cluster, `shards` is set. If only a part is reached, it says so. */
export async function openConnection({
  oneShard = false,
  ...options
}: ScopeOptions): Promise<CanisterConnection & { membership: Membership }> {
  const connection = await openCanister(options);
  const { peers } = connection;
  const id = peers.cluster.home;
  const membership = await membershipOf(peers.cluster);
  if (membership.role === 'home' && !oneShard) return { ...connection, membership, shards: peers };
  if (membership.role === 'home')
    note(`This is for the home ${id} only, and not for the rest of its cluster.`);
  else if (membership.role === 'member')
    note(
      `This is for the shard ${id} only. For its whole cluster, name the home: --canister ${membership.home}`,
    );
  else if (membership.role === 'unknown')
    note(`This is for ${id} only. It may be one of a cluster, which it tells only to a caller with a right.`);
  return { ...connection, membership };
}
