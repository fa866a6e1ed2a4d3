import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { verifyForeignKeys, type AppliedRelease } from '#database';
import { messageOf } from '#schema';
import { chunksOf, sha256Of } from '../files/chunks.ts';
import { LocalDatabase } from '../files/local-database.ts';
import type { Connection, Shards } from '../remote/connection.ts';
import { checkFile, SCHEMA_SQL, stage, type RestoreOptions } from '../restore.ts';
import { counted } from '../wording.ts';
import { arrange, assign, movesFor, type Assignment } from './arrange.ts';
import { spreadCopiedTables } from './copies.ts';
import { MANIFEST, readManifest, type SavedShard } from './manifest.ts';

type Staged = Assignment & { readonly switchOver: () => Promise<AppliedRelease> };

/**
 * Restores the backup of a cluster. Every file is checked and uploaded before the first canister switches over, so
 * little is left to fail once one has. Gives what each canister applied.
 */
export async function restoreCluster(
  connection: Connection,
  shards: Shards,
  folder: string,
  { yes, copyRows }: RestoreOptions,
): Promise<Map<string, AppliedRelease>> {
  const { name, dialog } = connection;
  if (copyRows) throw new Error('--copy-rows takes one file, and not the backup of a cluster.');
  const manifest = readManifest(folder);
  const map = await shards.cluster.refresh();
  if (map.move)
    throw new Error('Rows are changing shards. Wait for that, or end it with `cistern shards resume`.');
  const assignments = assign(manifest.shards, map);
  // This fails for a shard that is down, and for a caller who is no operator.
  for (const { id } of map.shards)
    await unchangedIfFails(shards.at(id).messenger.call(SCHEMA_SQL), `Shard ${id}`);
  for (const { saved } of assignments) checkSaved(folder, saved);

  const canisters = counted(map.shards.length, 'canister');
  if (!yes)
    await dialog.confirm(
      `This replaces ALL the data of ${name}, in its ${canisters}, with that of ${folder}.`,
      '--yes',
    );
  if (movesFor(assignments, map).length > 0) {
    dialog.note('Moving buckets to where the backup has them.');
    await unchangedIfFails(arrange(shards.cluster, assignments, dialog), 'Buckets could not be moved');
  }
  const staged: Staged[] = [];
  for (const { saved, id } of assignments) {
    const switchOver = await unchangedIfFails(stage(shards.at(id), join(folder, saved.file)), `Shard ${id}`);
    staged.push({ saved, id, switchOver });
  }
  const applied = await switchAll(staged, connection);
  await spreadCopiedTables({ ...connection, shards });
  return applied;
}

function unchangedIfFails<Result>(work: Promise<Result>, subject: string): Promise<Result> {
  return work.catch((cause: unknown) => {
    throw new Error(`${subject}: ${messageOf(cause)}\nNo shard was restored.`, { cause });
  });
}

function checkSaved(folder: string, { file, sha256 }: SavedShard): void {
  const path = join(folder, file);
  if (!existsSync(path)) throw new Error(`${path} is missing, so the backup is not whole.`);
  if (sha256Of(chunksOf(path, 2 ** 20)).toString('hex') !== sha256)
    throw new Error(`${path} does not have the SHA-256 that ${MANIFEST} gives for it.`);
  checkFile(path);
  using copy = new LocalDatabase();
  const damage = copy.load(path);
  if (damage !== undefined) throw new Error(`${path} is damaged, and was not uploaded: ${damage}`);
  verifyForeignKeys(copy.engine.sql, `reading ${path}`);
}

async function switchAll(
  staged: readonly Staged[],
  { dialog }: Connection,
): Promise<Map<string, AppliedRelease>> {
  const applied = new Map<string, AppliedRelease>();
  for (const [place, { id, saved, switchOver }] of staged.entries()) {
    try {
      applied.set(id, await switchOver());
    } catch (cause) {
      const later = staged.slice(place + 1).map((each) => each.id);
      const state =
        place === 0
          ? 'No other shard was restored.'
          : `The cluster is restored IN PART. Restored: ${[...applied.keys()].join(', ')}. Not tried: ${later.join(', ') || 'none'}. Mend the cause, and run the same command again.`;
      const reason = messageOf(cause).replace(' To take only its rows, pass --copy-rows.', '');
      throw new Error(`Shard ${id}: ${reason}\n${state}`, { cause });
    }
    dialog.note(`Shard ${id}: restored from ${saved.file}.`);
  }
  return applied;
}
