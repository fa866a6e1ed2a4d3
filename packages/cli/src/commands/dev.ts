import { relative } from 'node:path';
import type { Principal } from '@dfinity/principal';
import { InvalidArgumentError } from 'commander';
import type { Command } from 'commander';
import type { ServerFile } from '#dev/server-file';
import { findProject } from '#toolchain';
import { printableLines } from '#transfer';
import { parsePort, parsePrincipal } from '../arguments.ts';

interface DevOptions {
  port: number;
  allow?: Principal[];
  origin?: string[];
  reset?: boolean;
  redo?: boolean;
  shards?: number;
}

const DEFAULT_PORT = 4943;
/** Every canister is in the memory of one process. */
const MOST_SHARDS = 16;

export function register(program: Command): void {
  program
    .command('dev')
    .description("serve the project's canisters on this machine, and upgrade them when a file changes")
    .option('--port <number>', 'the port on 127.0.0.1; 0 takes any free one', parsePort, DEFAULT_PORT)
    .option('--allow <principal...>', 'give these principals all rights in the database', addPrincipal)
    .option('--origin <url...>', 'let pages from these origins call, besides those on localhost', addOrigin)
    .option('--reset', 'delete the data of earlier runs first')
    .option(
      '--redo',
      'undo a migration that was edited or removed, even if that loses what was written since it ran',
    )
    .option('--shards <count>', 'make the database a cluster of this many canisters', parseShards)
    .action(dev);
}

async function dev({
  port,
  allow = [],
  origin = [],
  reset = false,
  redo = false,
  shards,
}: DevOptions): Promise<void> {
  const project = findProject();
  // The cryptography takes a while to load, which other commands need not wait for.
  const { runProject } = await import('#dev');
  const stop = new AbortController();
  await runProject(project, {
    port,
    allow,
    origins: origin,
    reset,
    redo,
    shards,
    reporter: {
      // A canister's log can quote its callers, whose text must not steer the terminal.
      info: (line) => console.log(printableLines(line)),
      warn: (line) => console.error(printableLines(line)),
    },
    signal: stop.signal,
    onReady: (server, developer) => {
      for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
      console.log(banner(server, developer));
    },
  });
}

function banner({ url, canisters, identity }: ServerFile, developer: Principal): string {
  return [
    `\nServing on ${url}`,
    ...Object.entries(canisters).map(([name, id]) => `  canister ${name}: ${id}`),
    `  identity with all rights: ${relative('.', identity)} (${developer.toText()})`,
    'Give rights to others with --allow <principal>. Press Ctrl-C to stop; the data is kept.',
  ].join('\n');
}

function parseShards(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_SHARDS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MOST_SHARDS}.`);
}

function addPrincipal(text: string, earlier: Principal[] = []): Principal[] {
  const principal = parsePrincipal(text);
  if (principal.isAnonymous()) {
    throw new InvalidArgumentError(
      'The anonymous principal cannot have rights. A table can be declared public instead.',
    );
  }
  return [...earlier, principal];
}

function addOrigin(text: string, earlier: string[] = []): string[] {
  if (!/^https?:\/\//.test(text) || !URL.canParse(text))
    throw new InvalidArgumentError('Give one such as https://app.test:8443.');
  return [...earlier, new URL(text).origin];
}
