import { BUCKETS, countBuckets, withoutRange, type BucketRanges, type Move, type ShardMap } from '#query';
import { hasCode } from '#schema';
import type { Cluster } from './cluster.ts';
import { beginMove, completeMove } from './mover.ts';

/** What `rebalance` and `drain` tell after each move. */
export interface ShardProgress {
  readonly from: string;
  readonly to: string;
  readonly bucketsMoved: number;
  /** Those moved, and those still to go. */
  readonly bucketsToMove: number;
  readonly rowsMoved: number;
}

/** What one call of `rebalance` or `drain` has done. */
export interface Rebalanced {
  readonly bucketsMoved: number;
  readonly rowsMoved: number;
  /** The buckets that are past the limits of a move, and so have stayed where they are. */
  readonly tooLarge: number[];
}

/** A move is cancelled by an upgrade, a lost call or another mover, and is then tried again. */
const MOST_FAILURES_IN_A_ROW = 3;

/** How many buckets each shard has beyond its share. Shares differ by one at most, and the fullest keep the larger. */
function surpluses({ shards }: ShardMap): { id: string; ranges: BucketRanges; surplus: number }[] {
  const staying = shards
    .filter(({ isDraining }) => !isDraining)
    .sort((a, b) => countBuckets(b.ranges) - countBuckets(a.ranges));
  const shareAt = (place: number): number =>
    place < 0 ? 0 : Math.floor(BUCKETS / staying.length) + Number(place < BUCKETS % staying.length);
  return shards.map((shard) => ({
    ...shard,
    surplus: countBuckets(shard.ranges) - shareAt(staying.indexOf(shard)),
  }));
}

/** Buckets go only from a shard with too many to one with too few, so none moves twice. */
function nextMove(
  map: ShardMap,
  mostBuckets: number,
  tooLarge: readonly number[],
): Omit<Move, 'id' | 'phase'> | undefined {
  const shards = surpluses(map);
  const target = shards.find(({ surplus }) => surplus < 0);
  for (const { id, ranges, surplus } of shards) {
    const range = tooLarge.reduce((left, bucket) => withoutRange(left, [bucket, bucket]), ranges).at(-1);
    if (!target || !range || surplus <= 0) continue;
    const [start, last] = range;
    const first = Math.max(start, last + 1 - Math.min(surplus, -target.surplus, mostBuckets));
    return { from: id, to: target.id, first, last };
  }
  return undefined;
}

/** Finishes the move that is under way, and then moves buckets until each shard has its share. */
export async function rebalance(
  cluster: Cluster,
  onProgress?: (progress: ShardProgress) => void,
): Promise<Rebalanced> {
  const tooLarge: number[] = [];
  let [bucketsMoved, rowsMoved, failures, mostBuckets] = [0, 0, 0, BUCKETS];
  for (let map = await cluster.refresh(); ;) {
    const wanted = nextMove(map, mostBuckets, tooLarge);
    if (!map.move && !wanted) return { bucketsMoved, rowsMoved, tooLarge };
    const move = map.move ?? (wanted && (await beginMove(cluster, map, wanted)));
    const result = move && (await completeMove(cluster, move));
    map = await cluster.refresh();
    if (!move || !result) continue;
    const buckets = move.last - move.first + 1;
    if (result.isSwitched) {
      [bucketsMoved, rowsMoved, failures] = [bucketsMoved + buckets, rowsMoved + result.rows, 0];
      mostBuckets = Math.min(BUCKETS, Math.ceil(mostBuckets * 1.25));
      const left = surpluses(map).reduce((sum, { surplus }) => sum + Math.max(0, surplus), 0);
      onProgress?.({
        from: move.from,
        to: move.to,
        bucketsMoved,
        bucketsToMove: bucketsMoved + left,
        rowsMoved,
      });
    } else if (
      hasCode(result.error, 'LIMIT_EXCEEDED', 'REPLY_TOO_LARGE', 'INSTRUCTION_LIMIT', 'OUT_OF_MEMORY')
    ) {
      if (buckets === 1) tooLarge.push(move.first);
      mostBuckets = Math.ceil(buckets / 2);
    } else if (result.error !== undefined && ++failures === MOST_FAILURES_IN_A_ROW)
      throw result.error as Error;
  }
}
