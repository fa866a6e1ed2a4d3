import { Command, CommanderError } from 'commander';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '#linker';
import { messageOf } from '#schema';
import { readManifest } from '#toolchain';
import { printableLines } from '#transfer';
import * as acl from './commands/acl.ts';
import * as backup from './commands/backup.ts';
import * as build from './commands/build.ts';
import * as dev from './commands/dev.ts';
import * as exporting from './commands/export.ts';
import * as importing from './commands/import.ts';
import * as init from './commands/init.ts';
import * as jobs from './commands/jobs.ts';
import * as migrate from './commands/migrate.ts';
import * as pull from './commands/pull.ts';
import * as restore from './commands/restore.ts';
import * as shards from './commands/shards.ts';
import * as sql from './commands/sql.ts';
import * as status from './commands/status.ts';
import * as studio from './commands/studio.ts';

/** In the order of `--help`. */
const COMMANDS = [
  init,
  build,
  dev,
  migrate,
  pull,
  studio,
  sql,
  acl,
  status,
  jobs,
  shards,
  backup,
  restore,
  importing,
  exporting,
];

const ExitCode = { success: 0, failure: 1, usage: 2 } as const;

export function cisternProgram(): Command {
  const program = new Command('cistern')
    .description('A relational database for the Internet Computer')
    .version(String(readManifest(join(PACKAGE_ROOT, 'package.json')).version))
    .showHelpAfterError('Add --help for usage.')
    .exitOverride();
  for (const { register } of COMMANDS) register(program);
  return program;
}

/** Runs the `cistern` command, and returns its exit code. A command fails by throwing. */
export async function runCistern(args: string[]): Promise<number> {
  try {
    await cisternProgram().parseAsync(args, { from: 'user' });
    return ExitCode.success;
  } catch (error) {
    // Commander has printed its own message.
    if (error instanceof CommanderError) return error.exitCode === 0 ? ExitCode.success : ExitCode.usage;
    if (process.env.CISTERN_DEBUG) console.error(error);
    else console.error(`error: ${printableLines(messageOf(error))}`);
    return ExitCode.failure;
  }
}
