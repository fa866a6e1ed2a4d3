import { Command, CommanderError } from 'commander';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../engine/src/package-files.ts';
import * as build from './commands/build.ts';
import * as dev from './commands/dev.ts';
import * as init from './commands/init.ts';
import * as migrate from './commands/migrate.ts';
import * as pull from './commands/pull.ts';
import { readManifest } from './project.ts';

/** In the order of `--help`. */
const COMMANDS = [init, build, dev, migrate, pull];

const ExitCode = { success: 0, failure: 1, usage: 2 } as const;

/** Runs the `cistern` command, and returns its exit code. A command fails by throwing. */
export async function runCistern(args: string[]): Promise<number> {
  const program = new Command('cistern')
    .description('A relational database for the Internet Computer')
    .version(String(readManifest(join(PACKAGE_ROOT, 'package.json')).version))
    .showHelpAfterError('Add --help for usage.')
    .exitOverride();
  for (const { register } of COMMANDS) register(program);

  try {
    await program.parseAsync(args, { from: 'user' });
    return ExitCode.success;
  } catch (error) {
    // Commander has printed its own message.
    if (error instanceof CommanderError) return error.exitCode === 0 ? ExitCode.success : ExitCode.usage;
    if (process.env.CISTERN_DEBUG) console.error(error);
    else console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
    return ExitCode.failure;
  }
}
