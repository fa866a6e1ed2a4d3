import type { Command } from 'commander';
import { backUp, byteSize } from '#transfer';
import { openConnection } from '../remote/connection.ts';
import { withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { note, print } from '../terminal.ts';

export function register(program: Command): void {
  const command = program
    .command('backup')
    .description('download the database as an SQLite file while writes go on, and verify it')
    .argument('<file>', 'the file to write; an interrupted download goes on from <file>.partial')
    .option('--force', 'replace the file without asking');
  withTargetOptions(command).action(backup);
}

async function backup(file: string, options: TargetOptions & { force?: boolean }): Promise<void> {
  const connection = await openConnection(options);
  const { size, sha256 } = await backUp(connection, file, options.force ?? false);
  note(`Backed up ${connection.name}: ${byteSize(size)}, verified.`);
  await print(`${sha256}  ${file}\n`);
}
