import { join } from 'node:path';
import type { Command } from 'commander';
import { backUp, backUpCluster, byteSize, counted } from '#transfer';
import { openConnection, withScopeOptions, type ScopeOptions } from '../remote/connection.ts';
import { note, print } from '../terminal.ts';

export function register(program: Command): void {
  const command = program
    .command('backup')
    .description('download the database as an SQLite file while writes go on, and verify it')
    .argument(
      '<file>',
      'the file to write, or for a cluster the folder; an interrupted download goes on from <file>.partial',
    )
    .option('--force', 'replace the file without asking');
  withScopeOptions(command).action(backup);
}

async function backup(
  file: string,
  { force = false, ...options }: ScopeOptions & { force?: boolean },
): Promise<void> {
  const connection = await openConnection(options);
  if (!connection.shards) {
    const { size, sha256 } = await backUp(connection, file, force);
    note(`Backed up ${connection.name}: ${byteSize(size)}, verified.`);
    return print(`${sha256}  ${file}\n`);
  }
  const saved = await backUpCluster(connection.shards, connection.dialog, file, force);
  const size = byteSize(saved.reduce((sum, shard) => sum + shard.size, 0));
  note(
    `Backed up the cluster of ${connection.name}: ${counted(saved.length, 'canister')}, ${size}, verified.`,
  );
  note('Each tenant is in one file, as it was at one moment. The files are of different moments.');
  await print(saved.map((shard) => `${shard.sha256}  ${join(file, shard.file)}\n`).join(''));
}
