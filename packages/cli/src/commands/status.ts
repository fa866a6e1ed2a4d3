import type { Command } from 'commander';
import { byteSize } from '#transfer';
import { clusterStatus } from '../cluster/status.ts';
import { openConnection, withScopeOptions, type ScopeOptions } from '../remote/connection.ts';
import type { CyclesOutlook } from '../remote/cycles.ts';
import { freezesSoon, readStatus, statusJson, type StatusOptions } from '../remote/status.ts';
import { jsonText, note, print, table } from '../terminal.ts';
import { jobTables, noteFailedJobs } from './jobs.ts';

export function register(program: Command): void {
  const command = program
    .command('status')
    .description(
      "show the database's size, rows, migrations, open transactions, memory, and the days of cycles left",
    )
    .option('--no-rows', 'do not count rows, which reads every table')
    .option('--json', 'print JSON');
  withScopeOptions(command).action(status);
}

function describeOutlook({ daysOfCycles, daysUntilFrozen, daysAreEstimated }: CyclesOutlook): string {
  if (daysOfCycles === null || daysUntilFrozen === null) return 'no limit: storage is free here';
  const days = `${daysOfCycles.toLocaleString('en')} with no calls; it freezes after ${daysUntilFrozen.toLocaleString('en')}`;
  return daysAreEstimated ? `about ${days} (only a controller gets the IC's own figures)` : days;
}

async function status(options: ScopeOptions & StatusOptions): Promise<void> {
  const connection = await openConnection(options);
  if (connection.shards) return clusterStatus(connection, connection.shards, options);
  const { messenger, name, canisterStatus } = connection;
  const found = await readStatus(messenger, await canisterStatus(), options.rows);
  if (freezesSoon(found))
    note('Add cycles soon, with `icp canister top-up`: a canister that runs out loses its data.');
  if (options.json) return print(jsonText(statusJson(found)));

  const { metrics: now, outlook, files, jobs } = found;
  const summary = table(undefined, [
    ['canister', name],
    ['database', byteSize(now.databaseBytes)],
    ['stable memory', byteSize(now.stableBytes)],
    ['engine heap', `${byteSize(now.heapBytes)} of ${byteSize(now.heapLimitBytes)}`],
    ['open transactions', `${now.openTransactions}; snapshots hold ${byteSize(now.transactionBytes)}`],
    ['cycles', now.cycles.toLocaleString('en')],
    ['days of cycles', describeOutlook(outlook)],
  ]);
  const lists: [string[], string[][]][] = [
    [
      ['table', 'rows'],
      Object.entries(now.rows ?? {}).map(([each, count]) => [each, count.toLocaleString('en')]),
    ],
    [['migration', 'applied'], files.migrations.map((file) => [file.name, file.appliedAt.toISOString()])],
    [['seed', 'applied'], files.seeds.map((file) => [file.name, file.appliedAt.toISOString()])],
  ];
  const shown = lists.filter(([, rows]) => rows.length > 0).map(([heading, rows]) => table(heading, rows));
  await print([summary, ...shown, ...jobTables(jobs, now.rows)].join('\n'));
  noteFailedJobs(jobs);
}
