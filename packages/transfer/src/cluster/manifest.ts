// The file that makes a folder of SQLite files the backup of a cluster.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { BUCKETS, countBuckets, withRange } from '#query';
import { messageOf } from '#schema';

export const MANIFEST = 'cluster.json';
export const SHARD_FILE = /^[a-z\d-]+\.sqlite$/;

const Bucket = z.int().min(0).lt(BUCKETS);
const SavedShard = z.object({
  id: z.string(),
  ranges: z.array(z.tuple([Bucket, Bucket]).readonly()).readonly(),
  file: z.string().regex(SHARD_FILE),
  size: z.number(),
  sha256: z.string(),
  /** The file is its shard at one moment between these two. */
  startedAt: z.string(),
  finishedAt: z.string(),
});
/** The home is the first of the shards. */
const Manifest = z.object({ format: z.literal(1), shards: z.array(SavedShard).min(1) });

export type SavedShard = z.infer<typeof SavedShard>;
export type Manifest = z.infer<typeof Manifest>;

export function readManifest(folder: string): Manifest {
  const path = join(folder, MANIFEST);
  if (!existsSync(path))
    throw new Error(`${folder} has no ${MANIFEST}, so it is no whole backup of a cluster.`);
  let manifest: Manifest;
  try {
    manifest = Manifest.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch (cause) {
    const reason = cause instanceof z.ZodError ? z.prettifyError(cause) : messageOf(cause);
    throw new Error(`${path} cannot be read. ${reason}`, { cause });
  }
  const ranges = manifest.shards.flatMap((shard) => shard.ranges);
  if (countBuckets(ranges) !== BUCKETS || countBuckets(ranges.reduce(withRange, [])) !== BUCKETS)
    throw new Error(`The shards in ${path} do not have every bucket once.`);
  return manifest;
}
