// A shard takes only a file with just its own buckets. So a restore first gives each canister those of one file.
import { moveRange, type Cluster } from '#client';
import { BUCKETS, type BucketRange, type ShardMap } from '#query';
import { hasCode } from '#schema';
import type { Dialog } from '../remote/connection.ts';
import { counted } from '../wording.ts';
import type { SavedShard } from './manifest.ts';

/** A file of a backup, and the canister that is to have it. */
export interface Assignment {
  readonly saved: SavedShard;
  readonly id: string;
}

/** The home's file goes to the home, and each other to its own canister if the cluster still has that. */
export function assign(files: readonly SavedShard[], { shards }: ShardMap): Assignment[] {
  // A shard with no bucket had no row of its own.
  const needed = files.filter(({ ranges }, place) => place === 0 || ranges.length > 0);
  if (needed.length > shards.length) throw tooFewCanisters(needed.length, shards.length);
  const [home = '', ...members] = shards.map(({ id }) => id);
  const isStillMember = (saved: SavedShard): boolean => saved !== files[0] && members.includes(saved.id);
  const free = members.filter((id) => !needed.some((saved) => isStillMember(saved) && saved.id === id));
  return needed.map((saved, place) => ({
    saved,
    id: place === 0 ? home : isStillMember(saved) ? saved.id : (free.shift() ?? ''),
  }));
}

const tooFewCanisters = (needed: number, present: number): Error =>
  new Error(
    `The backup needs ${counted(needed, 'canister')}, and the cluster has ${present}. Add ${needed - present} with \`cistern shards add\`.`,
  );

/** The moves after which each canister owns the buckets of its file. */
export function movesFor(
  assignments: readonly Assignment[],
  { shards }: ShardMap,
): { from: string; to: string; range: BucketRange }[] {
  return assignments.flatMap(({ saved, id: to }) =>
    shards.flatMap(({ id: from, ranges }) =>
      saved.ranges.flatMap(([first, last]) =>
        ranges.flatMap(([start, end]) => {
          const range = [Math.max(first, start), Math.min(last, end)] as const;
          return from !== to && range[0] <= range[1] ? [{ from, to, range }] : [];
        }),
      ),
    ),
  );
}

export async function arrange(
  cluster: Cluster,
  assignments: readonly Assignment[],
  dialog: Dialog,
): Promise<void> {
  const progress = dialog.progress();
  let [moved, mostBuckets] = [0, BUCKETS];
  for (const { from, to, range } of movesFor(assignments, await cluster.refresh())) {
    for (let [first] = range; first <= range[1];) {
      const count = Math.min(mostBuckets, range[1] - first + 1);
      try {
        await moveRange(cluster, from, to, [first, first + count - 1]);
        [first, moved] = [first + count, moved + count];
        mostBuckets = Math.ceil(mostBuckets * 1.25);
        progress(`Moved ${counted(moved, 'bucket')}`);
      } catch (error) {
        const isTooLarge = hasCode(
          error,
          'LIMIT_EXCEEDED',
          'REPLY_TOO_LARGE',
          'INSTRUCTION_LIMIT',
          'OUT_OF_MEMORY',
        );
        if (!isTooLarge || count === 1) throw error;
        mostBuckets = Math.ceil(count / 2);
      }
    }
  }
}
