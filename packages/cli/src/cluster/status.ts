import type { Messenger } from '#client';
import { countBuckets } from '#query';
import { byteSize, counted, tenantColumnOf, type Shards } from '#transfer';
import { noteFailedJobs } from '../commands/jobs.ts';
import type { CanisterConnection } from '../remote/connection.ts';
import { freezesSoon, readStatus, statusJson, type Status, type StatusOptions } from '../remote/status.ts';
import { jsonText, note, print, table } from '../terminal.ts';
import { askEach, expectAll, type ShardAnswer } from './each-shard.ts';

/** `unknown` is for a table that the caller may not read. Its count then includes any copies. */
interface TableTotal {
  readonly rows: number;
  readonly isSharded: boolean | 'unknown';
}

async function totalsOf(home: Messenger, all: readonly Status[]): Promise<Record<string, TableTotal>> {
  const totals: [string, TableTotal][] = [];
  for (const [name, atHome] of Object.entries(all[0]?.metrics.rows ?? {})) {
    const isSharded = await tenantColumnOf(home, name).then(
      (column) => column !== undefined,
      () => 'unknown' as const,
    );
    const sum = all.reduce((rows, { metrics }) => rows + (metrics.rows?.[name] ?? 0), 0);
    totals.push([name, { rows: isSharded === false ? atHome : sum, isSharded }]);
  }
  return Object.fromEntries(totals);
}

function shardRow({ id, ranges, result }: ShardAnswer<Status>, place: number): string[] {
  const known = [place === 0 ? `${id} (home)` : id, countBuckets(ranges).toLocaleString('en')];
  if (!result) return [...known, 'no answer', '', '', ''];
  const { metrics, outlook, files } = result;
  const days = outlook.daysUntilFrozen?.toLocaleString('en') ?? 'no limit';
  return [
    ...known,
    byteSize(metrics.databaseBytes),
    metrics.cycles.toLocaleString('en'),
    outlook.daysAreEstimated ? `about ${days}` : days,
    files.migrations.at(-1)?.name ?? 'none',
  ];
}

const whereOf = ({ isSharded }: TableTotal): string =>
  isSharded === 'unknown' ? 'all canisters, with any copies' : isSharded ? 'all shards' : 'the home';

function warn(answers: readonly ShardAnswer<Status>[]): void {
  const releases = new Set<string>();
  for (const { id, result } of answers) {
    if (!result) continue;
    releases.add(result.files.migrations.map(({ checksum }) => checksum).join());
    if (freezesSoon(result))
      note(
        `Add cycles to ${id} soon, with \`icp canister top-up\`: a canister that runs out loses its data.`,
      );
    noteFailedJobs(result.jobs, id);
  }
  if (releases.size > 1)
    note(
      'warning: the shards have different migrations, so no rows can move. Finish `cistern shards upgrade`.',
    );
}

/** Shows every shard that answers, and then fails if one did not. */
export async function clusterStatus(
  { messenger, name, canisterStatus }: CanisterConnection,
  shards: Shards,
  options: StatusOptions,
): Promise<void> {
  const before = await shards.cluster.map(false);
  const answers = await askEach(shards, async (shard, { id }) =>
    readStatus(shard.messenger, await canisterStatus(id), options.rows),
  );
  const all = answers.flatMap(({ result }) => result ?? []);
  // A sum over some of the shards would look like one over all.
  const isCounted = all.length === answers.length && all.every(({ metrics }) => metrics.rows);
  const totals = isCounted ? await totalsOf(messenger, all) : undefined;
  const { version, move } = await shards.cluster.refresh(false);

  if (options.json) {
    const each = answers.map(({ result, ...shard }) => ({ ...shard, ...(result && statusJson(result)) }));
    await print(jsonText({ home: shards.cluster.home, move, shards: each, tables: totals }));
  } else {
    const heading = ['canister', 'buckets', 'database', 'cycles', 'days until frozen', 'last migration'];
    const rows = Object.entries(totals ?? {}).map(([each, total]) => [
      each,
      total.rows.toLocaleString('en'),
      whereOf(total),
    ]);
    const parts = [
      `A cluster of ${counted(answers.length, 'canister')}, with its home ${name}\n`,
      table(heading, answers.map(shardRow)),
      ...(rows.length > 0 ? [table(['table', 'rows', 'counted on'], rows)] : []),
    ];
    await print(parts.join('\n'));
    note('Each canister was read at a moment of its own. For more on one, pass --canister ID --one-shard.');
  }
  if (move ?? version !== before.version)
    note(
      'warning: rows are changing shards, so some may be counted twice, or not at all. See `cistern shards list`.',
    );
  warn(answers);
  expectAll(answers);
}
