import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { restore, restoreCluster, type RestoreOptions } from '#transfer';
import { expectHome } from '../cluster/home.ts';
import { openConnection, withScopeOptions, type ScopeOptions } from '../remote/connection.ts';
import { note } from '../terminal.ts';

type Options = ScopeOptions & RestoreOptions;

export function register(program: Command): void {
  const command = program
    .command('restore')
    .description("replace all of the database's data with that of an SQLite file; the access list stays")
    .argument(
      '<file>',
      "a backup, or any SQLite file with the same tables; for a cluster, its backup's folder",
    )
    .option('--yes', 'do not ask first')
    .option('--copy-rows', "take only the file's rows, and not its structure or its history of migrations");
  withScopeOptions(command).action((path: string, options: Options) =>
    (statSync(path, { throwIfNoEntry: false })?.isDirectory() ? restoreFolder : restoreFile)(path, options),
  );
}

function noteApplied(migrations: readonly string[], seeds: readonly string[]): void {
  for (const name of new Set(migrations)) note(`Applied migration ${name}`);
  for (const name of new Set(seeds)) note(`Ran seed ${name}`);
}

async function restoreFile(file: string, options: Options): Promise<void> {
  const connection = await openConnection(options);
  if (connection.shards) {
    throw new Error(
      `${connection.name} is the home of a cluster, and ${file} is not the folder of a cluster's backup. To restore the home alone from its own file, pass --one-shard.`,
    );
  }
  const { migrations, seeds } = await restore(connection, file, options);
  noteApplied(migrations, seeds);
  note(`Restored ${connection.name} from ${file}.`);
  if (connection.membership.role !== 'alone')
    note(
      "The other shards are as they were. Run `cistern shards sync`, so that all have the home's copied tables.",
    );
}

async function restoreFolder(folder: string, options: Options): Promise<void> {
  if (options.oneShard) throw new Error(`--one-shard takes one file, and ${folder} is a folder.`);
  const connection = await openConnection(options);
  await expectHome(connection.peers.cluster).catch((cause: unknown) => {
    note(`${folder} is a folder, so it is taken for the backup of a cluster.`);
    throw cause;
  });
  const applied = [...(await restoreCluster(connection, connection.peers, folder, options)).values()];
  noteApplied(
    applied.flatMap(({ migrations }) => migrations),
    applied.flatMap(({ seeds }) => seeds),
  );
  note(`Restored the cluster of ${connection.name} from ${folder}.`);
}
