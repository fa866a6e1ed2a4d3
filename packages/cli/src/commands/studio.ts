import type { Command } from 'commander';
import type { Network, StudioDatabase } from '#studio';
import { parsePort } from '../arguments.ts';
import { openConnection } from '../remote/connection.ts';
import { cyclesOutlook } from '../remote/cycles.ts';
import { LOOPBACK, resolveTarget, withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { note, print, table } from '../terminal.ts';

export function register(program: Command): void {
  const command = program
    .command('studio')
    .description('serve a web console for the database on this machine')
    .option('--port <number>', 'the port on 127.0.0.1 (default: any free one)', parsePort);
  withTargetOptions(command).action(studio);
}

async function networkOf(options: TargetOptions, rootKey: Uint8Array | null): Promise<Network> {
  const { IC_ROOT_KEY } = await import('@dfinity/agent');
  const { url, canister } = resolveTarget(options);
  // The key tells, and not the address: mainnet can be behind any, even one on loopback.
  if (rootKey && Buffer.from(rootKey).toString('hex') === IC_ROOT_KEY)
    return { kind: 'mainnet', url, canister };
  if ((options.url ?? options.environment) === undefined) return { kind: 'development', url, canister };
  return { kind: LOOPBACK.test(new URL(url).hostname) ? 'local' : 'remote', url, canister };
}

export async function studioDatabase(options: TargetOptions): Promise<StudioDatabase> {
  const { agent, canisterStatus, membership, messenger, name, dialog, shards } =
    await openConnection(options);
  const isShard = membership.role === 'home' || membership.role === 'member';
  return {
    messenger,
    name,
    dialog,
    shards,
    network: { ...(await networkOf(options, agent.rootKey)), ...(isShard && { shard: membership.role }) },
    principal: (await agent.getPrincipal()).toText(),
    cyclesOutlook: async (metrics) => cyclesOutlook(metrics, await canisterStatus()),
  };
}

async function studio({ port = 0, ...options }: TargetOptions & { port?: number }): Promise<void> {
  const { startStudio } = await import('#studio');
  const database = await studioDatabase(options);
  const server = await startStudio(database, port).catch((cause: unknown) => {
    if ((cause as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw cause;
    throw new Error(`The port ${port} is taken. Name another with --port, or leave that out.`, { cause });
  });
  const stopped = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, resolve);
  });
  note(
    table(undefined, [
      ['database', `${database.name} (${database.network.kind})`],
      ['signed in as', database.principal],
    ]),
  );
  if (database.shards) {
    note(
      'The console shows the home only, and not the rest of its cluster. Imports, exports and changes of grants reach every shard.',
    );
  }
  note('Open this address, and keep it to yourself: it acts with your rights. Ctrl-C stops the console.');
  await print(`${server.url}\n`);
  await stopped;
  await server.close();
  // A transfer that is still running would keep the process alive.
  process.exit();
}
