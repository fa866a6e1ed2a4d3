import { countBuckets, type BucketRanges, type Move } from '#query';
import { checkFunction, flagOf, optionsOf } from '#schema';
import type { PrincipalLike } from '../transports/shared.ts';
import { canisterIdText, type Cluster } from './cluster.ts';
import { completeMove } from './mover.ts';
import { rebalance, type Rebalanced, type ShardProgress } from './rebalance.ts';
import { syncCopies, syncGrants } from './sync.ts';

/** A cluster, as `db.shards.list` gives it. The home is the first of the shards. */
export interface ShardList {
  /** It rises with each change. */
  readonly version: number;
  readonly home: string;
  readonly shards: readonly {
    readonly id: string;
    /** How many of the 4,096 it owns. */
    readonly buckets: number;
    readonly ranges: BucketRanges;
    readonly isDraining: boolean;
  }[];
  /** The move that is under way, or that was interrupted. */
  readonly move?: Move | undefined;
}

export interface RebalanceOptions {
  /** Called after each move. */
  readonly onProgress?: (progress: ShardProgress) => void;
}

/** The methods of `db.shards` that operate a cluster. All but `list` need the `operate` grant, and are safe to repeat. */
export interface ShardsApi {
  /** Gives the shards, their buckets, and the move that is under way. */
  list(): Promise<ShardList>;
  /**
   * Takes an empty canister with the same module into the cluster, and gives it the grants and the copied tables. It
   * needs `manage` too. `discardRows` deletes the rows that the canister has, such as those of its seeds.
   *
   * @example
   * await db.shards.add(canisterId);
   * await db.shards.rebalance();
   */
  add(canisterId: PrincipalLike | string, options?: { readonly discardRows?: boolean }): Promise<void>;
  /** Moves buckets until every shard has its share. The database goes on serving. */
  rebalance(options?: RebalanceOptions): Promise<Rebalanced>;
  /** Moves all of a shard's buckets to the others. It gets no more, unless it is added again. */
  drain(canisterId: PrincipalLike | string, options?: RebalanceOptions): Promise<Rebalanced>;
  /** Takes a drained shard out of the map. */
  remove(canisterId: PrincipalLike | string): Promise<void>;
  /** Ends a move that was interrupted, and begins no other. */
  resume(): Promise<void>;
  /** Makes every shard's grants and copied tables the same as the home's. It needs `manage` too. */
  sync(): Promise<void>;
}

function progressIn(of: string, given: unknown): RebalanceOptions['onProgress'] {
  const { onProgress } = optionsOf(undefined, of, given, ['onProgress']);
  if (onProgress !== undefined) checkFunction('onProgress', onProgress);
  return onProgress as RebalanceOptions['onProgress'];
}

export function shardsApi(cluster: Cluster): ShardsApi {
  const { home } = cluster;
  async function sync(ids: readonly string[]): Promise<void> {
    const others = ids.filter((id) => id !== home);
    await syncGrants(cluster, others);
    await syncCopies(cluster, others);
  }
  return {
    async list() {
      const { version, shards, move } = await cluster.refresh();
      return {
        version,
        home,
        shards: shards.map((shard) => ({ ...shard, buckets: countBuckets(shard.ranges) })),
        move,
      };
    },
    async add(canisterId, given) {
      const shard = canisterIdText(canisterId);
      const discardRows = flagOf(
        'shards',
        'discardRows',
        optionsOf(undefined, 'add', given, ['discardRows']).discardRows,
      );
      // These fail for a wrong home or a missing right, before the new canister is changed for good.
      const { release } = await cluster.command(home, 'digestCopies', {});
      await sync([]);
      await cluster.command(shard, 'join', { discardRows, release });
      // Changes reach it by themselves once it is in the map. It must be fit to get buckets by then, too.
      await sync([shard]);
      await cluster.command(home, 'add', { shard });
      await sync([shard]);
    },
    rebalance: async (given) => rebalance(cluster, progressIn('rebalance', given)),
    async drain(canisterId, given) {
      const onProgress = progressIn('drain', given);
      await cluster.command(home, 'drain', { shard: canisterIdText(canisterId) });
      return rebalance(cluster, onProgress);
    },
    async remove(canisterId) {
      const shard = canisterIdText(canisterId);
      const { move } = await cluster.refresh();
      // A target that is gone for good must not hold up the cluster, once its move has been cancelled.
      if (move?.to === shard && move.phase === 'cancelled') {
        const ending = { move: move.id, outcome: move.phase };
        await cluster.command(move.from, 'end', ending);
        await cluster.command(shard, 'end', ending).catch(async (error: unknown) => {
          if (
            (await cluster.map()).shards.some(
              ({ id, ranges }) => id === shard && (ranges.length > 0 || id === home),
            )
          )
            throw error;
        });
        await cluster.command(home, 'finish', ending);
      }
      await cluster.command(home, 'remove', { shard });
    },
    async resume() {
      const { move } = await cluster.refresh();
      if (move) await completeMove(cluster, move);
    },
    sync: async () => sync((await cluster.refresh()).shards.map(({ id }) => id)),
  };
}
