import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { IDL } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';
import { writeWhole } from '#linker';
import { messageOf } from '#schema';
import { initArg, internal, localCanisterId, LocalHost, upgradeArg, type LocalCanister } from '#testing';
import type { Project } from '#toolchain';
import { DevCanister, sourcesOf, type Reporter } from './dev-canister.ts';
import { startDevServer } from './dev-server.ts';
import { formCluster, moduleOf, shardName } from './dev-shards.ts';
import { MigrationUndo } from './migration-undo.ts';
import { devFiles, type ServerFile } from './server-file.ts';
import { developmentIdentity } from './state/identity.ts';
import { lock } from './state/lock.ts';
import { SavedState } from './state/saved-state.ts';

export interface RunOptions {
  port: number;
  /** Get all rights in the database, besides the development identity and the project's other canisters. */
  allow: Principal[];
  origins: string[];
  /** Forget the saved canisters first. */
  reset: boolean;
  /** Undo a migration that has been edited or removed, even if that loses what was written since it ran. */
  redo: boolean;
  /** The database is to be a cluster of this many canisters. Those of earlier runs are served in any case. */
  shards?: number | undefined;
  reporter: Reporter;
  /** Called once the server answers. */
  onReady: (server: ServerFile, developer: Principal) => void;
  /** Ends the run. */
  signal: AbortSignal;
}

const POLL_MS = 300;

/** Builds and serves a project's canisters, and upgrades them as their sources change, until told to stop. */
export async function runProject(project: Project, options: RunOptions): Promise<void> {
  const files = devFiles(project.root);
  mkdirSync(files.folder, { recursive: true });
  // The folder holds a key and data, whatever the project's own .gitignore says.
  writeFileSync(join(files.folder, '.gitignore'), '*\n');
  const unlock = lock(files.lock);
  let state: SavedState | undefined;
  try {
    if (options.reset)
      for (const path of [files.undo, files.state]) rmSync(path, { recursive: true, force: true });
    state = new SavedState(files.state);
    await serve(project, state, options);
  } finally {
    state?.close();
    rmSync(files.server, { force: true });
    unlock();
  }
}

async function serve(project: Project, state: SavedState, options: RunOptions): Promise<void> {
  const { reporter, signal } = options;
  const files = devFiles(project.root);
  const developer = developmentIdentity(files.identity);
  const { host, canisters } = await startCanisters(project, state, developer, options);
  const live = new Map([...canisters].map(([name, { canister }]) => [name, canister[internal].state]));
  const save = (): void => state.save(live);
  save();

  const { keySeed, history } = state;
  const onError = (error: unknown): void => reporter.warn(messageOf(error));
  await using server = await startDevServer(host, { ...options, keySeed, history, save, onError });
  const serverFile: ServerFile = {
    url: server.url,
    rootKey: Buffer.from(server.rootKey).toString('hex'),
    identity: files.identity,
    canisters: Object.fromEntries([...live].map(([name, canister]) => [name, canister.name])),
    pid: process.pid,
  };
  writeWhole(files.server, `${JSON.stringify(serverFile, null, 2)}\n`);
  options.onReady(serverFile, developer);

  while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
    for (const canister of canisters.values()) await canister.refresh();
  }
  save();
}

async function startCanisters(
  project: Project,
  state: SavedState,
  developer: Principal,
  { allow, redo, shards = 1, reporter }: RunOptions,
): Promise<{ host: LocalHost; canisters: Map<string, DevCanister> }> {
  const names = new Map<string, string>();
  const onLog = (message: string, id: Principal): void =>
    reporter.info(`[${names.get(id.toText()) ?? ''}] ${message.trimEnd()}`);
  const shapes = project.database.shapes ?? false;
  const host = new LocalHost({
    pageCharges: true,
    seed: crypto.randomUUID(),
    time: new Date(),
    onLog,
    shapes,
  });
  const { recorder } = host[internal].subnet;
  // The console and the commands call as the developer, and their reads are not the application's.
  recorder.ignoredCaller = developer.toUint8Array();
  recorder.warn = (line) => reporter.warn(line);

  // A canister keeps its id for good, also while the project leaves it out.
  let nextIndex = state.canisters.size;
  const idOf = (name: string): Principal => {
    const saved = state.canisters.get(name);
    return saved ? Principal.fromUint8Array(saved.id) : localCanisterId(nextIndex++);
  };
  const planned = project.canisters.map((settings) => ({ settings, id: idOf(settings.name) }));
  const [database, ...others] = planned.map(({ id }) => id);
  const databaseArgs = { start: initArg([developer, ...others, ...allow]), change: upgradeArg() };
  const databaseId = IDL.encode([IDL.Principal], [database]);
  const shardNames = furtherShards(project.database.name, shards, state);
  // An earlier copy of one canister may hold buckets that have moved since.
  const isCluster = shardNames.length > 0;
  if (redo && isCluster)
    throw new Error('--redo cannot take a cluster back. To start afresh: cistern dev --reset');
  const migrationUndo = isCluster
    ? undefined
    : new MigrationUndo(project.migrations, devFiles(project.root).undo, redo);

  const canisters = new Map<string, DevCanister>();
  const start = async (name: string, canister: DevCanister): Promise<LocalCanister> => {
    names.set(canister.canister.id.toText(), name);
    await canister.start(state.canisters.get(name));
    canisters.set(name, canister);
    return canister.canister;
  };
  const create = (id: Principal): LocalCanister => host.create({ id, sender: developer });
  for (const { settings, id } of planned) {
    const args = id === database ? databaseArgs : { start: databaseId, change: databaseId };
    const undo = id === database ? migrationUndo : undefined;
    const { name } = settings;
    const started = await start(
      name,
      new DevCanister(name, sourcesOf(settings, reporter), create(id), args, reporter, undo),
    );
    if (id !== database) continue;
    const cluster = [started];
    for (const each of shardNames)
      cluster.push(
        await start(each, new DevCanister(each, moduleOf(started), create(idOf(each)), args, reporter)),
      );
    if (shards > 1) await formCluster(cluster, developer, reporter);
  }
  return { host, canisters };
}

/** The names of the database's canisters after its first: as many as are wanted, and all that earlier runs had. */
function furtherShards(database: string, wanted: number, state: SavedState): string[] {
  const names: string[] = [];
  for (let number = 2; number <= wanted || state.canisters.has(shardName(database, number)); number++)
    names.push(shardName(database, number));
  return names;
}
