import type { Command } from 'commander';
import { shardsApi, type RebalanceOptions, type Rebalanced, type ShardsApi } from '#client';
import { messageOf } from '#schema';
import { counted } from '#transfer';
import { inCommandWords } from '../cluster/each-shard.ts';
import { expectHome } from '../cluster/home.ts';
import { uninterrupted } from '../cluster/signals.ts';
import type { UpgradeOptions } from '../cluster/upgrade.ts';
import { openCanister } from '../remote/connection.ts';
import { resolveTarget, withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { jsonText, note, print, progressLine, table } from '../terminal.ts';

const SHARD = "the canister's id, or its name in the project";

export function register(program: Command): void {
  const shards = program
    .command('shards')
    .description('grow, shrink and upgrade a cluster; --canister names its home');
  const command = (name: string, description: string): Command =>
    shards.command(name).description(description);

  withTargetOptions(command('list', 'show each shard and its buckets').option('--json', 'print JSON')).action(
    list,
  );
  withTargetOptions(
    command('add', 'take empty canisters with the same module into the cluster')
      .argument('<shards...>', "the canisters' ids, or their names in the project")
      .option('--discard-rows', 'delete the rows that they have, such as those of their seeds'),
  ).action(add);
  withTargetOptions(
    command('rebalance', 'move buckets until each shard has its share; run it again to go on after a stop'),
  ).action(rebalance);
  withTargetOptions(
    command('drain', "move all of a shard's buckets to the others").argument('<shard>', SHARD),
  ).action(drain);
  withTargetOptions(
    command('remove', 'take a drained shard out of the cluster').argument('<shard>', SHARD),
  ).action(remove);
  withTargetOptions(command('resume', 'end a move that was interrupted, and begin no other')).action(resume);
  withTargetOptions(
    command('sync', "make every shard's grants and copied tables the same as the home's"),
  ).action(sync);
  withTargetOptions(
    command('upgrade', 'upgrade every canister in turn; run it again to go on after a stop')
      .option('--wasm <file>', 'the module (default: what `cistern build` wrote)')
      .option('--start-stopped', 'start a canister that is found stopped, without asking'),
  ).action(async (options: UpgradeOptions) => {
    const { upgradeCluster } = await import('../cluster/upgrade.ts');
    await upgradeCluster(options);
  });
}

async function openShards(options: TargetOptions): Promise<ShardsApi> {
  const { cluster } = (await openCanister(options)).peers;
  await expectHome(cluster);
  return shardsApi(cluster);
}

const idOf = (canister: string, options: TargetOptions): string =>
  resolveTarget({ ...options, canister }).canister;

async function list(options: TargetOptions & { json?: boolean }): Promise<void> {
  const cluster = await (await openShards(options)).list();
  if (options.json) return print(jsonText(cluster));
  const rows = cluster.shards.map(({ id, buckets, ranges, isDraining }) => [
    id,
    `${id === cluster.home ? 'home' : 'shard'}${isDraining ? (buckets > 0 ? ', draining' : ', drained') : ''}`,
    buckets.toLocaleString('en'),
    ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(' ') || 'none',
  ]);
  await print(table(['canister', 'role', 'buckets', 'ranges'], rows));
  const { move } = cluster;
  if (!move) return;
  note(
    `Buckets ${move.first}-${move.last} are on their way from ${move.from} to ${move.to}. If no rebalance is running, end that with \`cistern shards resume\`.`,
  );
}

async function add(names: string[], options: TargetOptions & { discardRows?: boolean }): Promise<void> {
  const ids = names.map((name) => idOf(name, options));
  const api = await openShards(options);
  for (const id of ids) {
    await api.add(id, { discardRows: options.discardRows ?? false }).catch((cause: unknown) => {
      inCommandWords(new Error(`${id} could not be added. ${messageOf(cause)}`, { cause }));
    });
    note(`Added ${id}.`);
  }
  note('A new shard has no bucket until you run `cistern shards rebalance`.');
}

/** Shows how the moves go. Ctrl-C waits for the move in hand, whose fence would otherwise stay. */
async function move(work: (options: RebalanceOptions) => Promise<Rebalanced>): Promise<void> {
  const progress = progressLine();
  const moving = uninterrupted('Ending as soon as this move has.', (isInterrupted) =>
    work({
      onProgress(now) {
        const moved = `Moved ${now.bucketsMoved.toLocaleString('en')} of ${counted(now.bucketsToMove, 'bucket')}, with ${counted(now.rowsMoved, 'row')}`;
        if (isInterrupted() && now.bucketsMoved < now.bucketsToMove)
          throw new Error(`Interrupted. ${moved}.`);
        progress(moved);
      },
    }),
  );
  const { bucketsMoved, rowsMoved, tooLarge } = await moving.catch((cause: unknown) => {
    const advice =
      'No row is lost. Run the same command again to go on. If `cistern shards list` shows a move, its tenants may take no write until then.';
    return inCommandWords(new Error(`${messageOf(cause)}\n${advice}`, { cause }));
  });
  note(
    bucketsMoved > 0
      ? `Moved ${counted(bucketsMoved, 'bucket')}, with ${counted(rowsMoved, 'row')}.`
      : 'No bucket was moved.',
  );
  if (tooLarge.length > 0)
    note(`warning: these buckets are too large to move, and have stayed: ${tooLarge.join(', ')}.`);
}

async function rebalance(options: TargetOptions): Promise<void> {
  const api = await openShards(options);
  await move((given) => api.rebalance(given));
}

async function drain(name: string, options: TargetOptions): Promise<void> {
  const [id, api] = [idOf(name, options), await openShards(options)];
  await move((given) => api.drain(id, given));
  const { home, shards } = await api.list();
  const left = shards.find((shard) => shard.id === id)?.buckets ?? 0;
  if (left > 0) throw new Error(`${id} is not drained: it still has ${counted(left, 'bucket')}.`);
  note(`${id} is drained.${id === home ? '' : ' `cistern shards remove` takes it out of the cluster.'}`);
}

async function remove(name: string, options: TargetOptions): Promise<void> {
  const [id, api] = [idOf(name, options), await openShards(options)];
  // The canister would answer as if it had removed it, and a mistyped id could then get the real shard deleted.
  if (!(await api.list()).shards.some((shard) => shard.id === id))
    throw new Error(`${id} is not a shard of this cluster.`);
  await api.remove(id);
  note(
    `Removed ${id}. It still has its grants and its copied tables, and pays for them until you delete it.`,
  );
}

async function resume(options: TargetOptions): Promise<void> {
  const api = await openShards(options);
  const { move: unfinished } = await api.list();
  await api.resume();
  note(unfinished ? 'The move has ended.' : 'No move is under way.');
}

async function sync(options: TargetOptions): Promise<void> {
  await (await openShards(options)).sync();
  note("Every shard has the home's grants and copied tables.");
}
