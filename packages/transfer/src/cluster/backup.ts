import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { writeWhole } from '#linker';
import type { MappedShard } from '#query';
import { messageOf } from '#schema';
import { backUp } from '../backup.ts';
import type { Dialog, Shards } from '../remote/connection.ts';
import { byteSize } from '../wording.ts';
import { MANIFEST, readManifest, SHARD_FILE, type Manifest, type SavedShard } from './manifest.ts';

const MOST_ROUNDS = 3;

/** Downloads every shard into a folder, which has its name only once all of them are there and fit together. */
export async function backUpCluster(
  shards: Shards,
  dialog: Dialog,
  path: string,
  force: boolean,
): Promise<readonly SavedShard[]> {
  // A slash at the end would put the partial folder inside.
  const folder = resolve(path);
  const partial = `${folder}.partial`;
  if (!existsSync(dirname(folder))) throw new Error(`There is no folder ${dirname(path)}.`);
  const replaces = holdsBackup(folder, path);
  if (replaces && !force) await dialog.confirm(`${path} exists, and would be replaced.`, '--force');

  for (let round = 1; round <= MOST_ROUNDS; round++) {
    const before = await shards.cluster.refresh();
    if (before.move) {
      throw new Error(
        'Rows are changing shards, so the files would not fit together. Wait for the rebalance, or end an interrupted one with `cistern shards resume`.',
      );
    }
    mkdirSync(partial, { recursive: true, mode: 0o700 });
    const saved: SavedShard[] = [];
    // The home comes last, so that its copied tables have every row that the others refer to.
    for (const shard of before.shards.toReversed())
      saved.unshift(await download(shards, shard, partial, dialog));
    if ((await shards.cluster.refresh()).version === before.version) {
      if (holdsBackup(folder, path) && !replaces && !force)
        throw new Error(`${path} has appeared meanwhile, and was left alone.`);
      finish(partial, folder, { format: 1, shards: saved });
      return saved;
    }
    dialog.note('The cluster changed meanwhile. Fetching what differs.');
  }
  throw new Error('The cluster kept changing. Run the same command again when no rebalance is running.');
}

/** Throws unless the place is free, or has nothing but an earlier backup. */
function holdsBackup(folder: string, shown: string): boolean {
  if (!existsSync(folder)) return false;
  if (!statSync(folder).isDirectory())
    throw new Error(`The backup of a cluster is a folder, and ${shown} is a file. Give another name.`);
  const names = readdirSync(folder);
  const own = names.includes(MANIFEST)
    ? [MANIFEST, ...readManifest(folder).shards.map(({ file }) => file)]
    : [];
  const other = names.find((name) => !own.includes(name));
  if (other !== undefined)
    throw new Error(`${shown} holds ${other}, which is no part of a backup. Name a new folder.`);
  return names.length > 0;
}

async function download(
  shards: Shards,
  { id, ranges }: MappedShard,
  folder: string,
  dialog: Dialog,
): Promise<SavedShard> {
  const file = `${id}.sqlite`;
  const path = join(folder, file);
  // Of a file from an earlier run, only the chunks that differ are fetched.
  if (existsSync(path)) renameSync(path, `${path}.partial`);
  const startedAt = new Date().toISOString();
  const { size, sha256 } = await backUp(shards.at(id), path, true).catch((cause: unknown) => {
    throw new Error(`Shard ${id}: ${messageOf(cause)}\nThe backup is not whole.`, { cause });
  });
  dialog.note(`Shard ${id}: ${byteSize(size)}, verified.`);
  return { id, ranges, file, size, sha256, startedAt, finishedAt: new Date().toISOString() };
}

/** An earlier backup is deleted only once the new one has its place. */
function finish(partial: string, folder: string, manifest: Manifest): void {
  for (const name of readdirSync(partial)) {
    const isOfFormerShard =
      SHARD_FILE.test(name.replace(/\.partial$/, '')) && !manifest.shards.some(({ file }) => file === name);
    if (isOfFormerShard) rmSync(join(partial, name));
  }
  writeWhole(join(partial, MANIFEST), `${JSON.stringify(manifest, null, 2)}\n`);
  const earlier = `${folder}.replaced-${Date.now()}`;
  if (existsSync(folder)) renameSync(folder, earlier);
  renameSync(partial, folder);
  rmSync(earlier, { recursive: true, force: true });
}
