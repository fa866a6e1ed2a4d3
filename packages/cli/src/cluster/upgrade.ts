import { existsSync, readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Cluster } from '#client';
import { shardMethods } from '#protocol';
import { messageOf } from '#schema';
import { findProject } from '#toolchain';
import { counted, spreadCopiedTables } from '#transfer';
import { openCanister } from '../remote/connection.ts';
import type { TargetOptions } from '../remote/target.ts';
import { confirm, note } from '../terminal.ts';
import { expectHome } from './home.ts';
import { controlled, moduleHash, type Controlled } from './management.ts';
import { ensureStarted, upgradeCanister } from './upgrade-canister.ts';

export interface UpgradeOptions extends TargetOptions {
  wasm?: string;
  startStopped?: boolean;
}

const GZIP_START = '1f8b';
const WASM_START = '0061736d';

function readModule(path = relative('.', findProject().database.wasmFile)): Uint8Array {
  if (!existsSync(path))
    throw new Error(`There is no ${path}. Run \`cistern build\`, or name a module with --wasm.`);
  const file = readFileSync(path);
  const wasm = file.toString('hex', 0, 2) === GZIP_START ? gunzipSync(file) : file;
  if (wasm.toString('hex', 0, 4) !== WASM_START) throw new Error(`${path} is not a Wasm module.`);
  // Such a module would take the rows of its one canister for the whole database.
  if (!wasm.includes(`canister_update ${shardMethods().command.name}`))
    throw new Error(`${path} is not a database with a sharded table, so no shard may have it.`);
  note(`Upgrading to ${path}, with the module hash ${moduleHash(file)}.`);
  return file;
}

/** Checks that the caller controls the canister, and that it runs. Gives the hash of its module. */
async function inspect(canister: Controlled, { startStopped }: UpgradeOptions): Promise<string | undefined> {
  const status = await canister.status().catch((cause: unknown) => {
    throw new Error(`An upgrade takes a controller of every shard. ${canister.id}: ${messageOf(cause)}`, {
      cause,
    });
  });
  if (!status.isRunning) {
    const warning = `${canister.id} is STOPPED, perhaps by an upgrade that was interrupted, and would be started.`;
    if (!startStopped) await confirm(warning, '--start-stopped');
    await ensureStarted(canister);
    note(`${canister.id}: started`);
  }
  return status.moduleHash;
}

/** The home comes last, so that it has the new release only once all have. */
const inTurn = async (cluster: Cluster): Promise<string[]> =>
  (await cluster.refresh()).shards.map(({ id }) => id).reverse();

/** Upgrades each canister that has another module. The canisters' own hashes are all the state that it needs. */
export async function upgradeCluster(options: UpgradeOptions): Promise<void> {
  const wasm = readModule(options.wasm);
  const wanted = moduleHash(wasm);
  const connection = await openCanister(options);
  const { agent, peers } = connection;
  const { cluster } = peers;
  // A home that is stopped gives no map.
  const hashes = new Map([[cluster.home, await inspect(controlled(agent, cluster.home), options)]]);
  await expectHome(cluster);
  const ids = await inTurn(cluster);
  for (const id of ids) if (!hashes.has(id)) hashes.set(id, await inspect(controlled(agent, id), options));

  const behind = (): string[] => ids.filter((id) => hashes.get(id) !== wanted);
  const tally = (): string => `${ids.length - behind().length} of ${counted(ids.length, 'canister')}`;
  // A migration may read a copied table, and once the releases differ no copy can catch up.
  if (behind().length === ids.length) await spreadCopiedTables({ ...connection, shards: peers });
  try {
    for (const id of behind()) {
      const goesOn = await upgradeCanister(controlled(agent, id), wasm);
      hashes.set(id, wanted);
      if (!goesOn && behind().length > 0) throw new Error('Interrupted.');
    }
  } catch (cause) {
    throw new Error(
      `${messageOf(cause)}\nThe upgrade ended there, with ${tally()} done. Run it again to go on.`,
      { cause },
    );
  }

  const { shards, move } = await cluster.refresh();
  const added = shards.find(({ id }) => !ids.includes(id));
  if (added) throw new Error(`${added.id} was added meanwhile. Run the command again, to upgrade it too.`);
  // No copy can pass between two releases, so a write at the home may not have reached every shard.
  await spreadCopiedTables({ ...connection, shards: peers });
  if (move) note('A move is unfinished. If no rebalance is running, end it with `cistern shards resume`.');
  note(`Done: the module is on ${tally()}.`);
}
