import type { Command } from 'commander';
import { restore, type RestoreOptions } from '#transfer';
import { openConnection } from '../remote/connection.ts';
import { withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { note } from '../terminal.ts';

export function register(program: Command): void {
  const command = program
    .command('restore')
    .description("replace all of the database's data with that of an SQLite file; the access list stays")
    .argument('<file>', 'a backup, or any SQLite file with the same tables')
    .option('--yes', 'do not ask first')
    .option('--copy-rows', "take only the file's rows, and not its structure or its history of migrations");
  withTargetOptions(command).action(run);
}

async function run(file: string, options: TargetOptions & RestoreOptions): Promise<void> {
  const connection = await openConnection(options);
  const { migrations, seeds } = await restore(connection, file, options);
  for (const name of migrations) note(`Applied migration ${name}`);
  for (const name of seeds) note(`Ran seed ${name}`);
  note(`Restored ${connection.name} from ${file}.`);
}
