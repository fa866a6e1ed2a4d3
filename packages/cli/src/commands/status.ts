import type { Command } from 'commander';
import { jobsApi, metrics, migrationStatus, type Messenger, type Metrics } from '#client';
import { hasCode } from '#schema';
import { byteSize } from '#transfer';
import { openConnection } from '../remote/connection.ts';
import { cyclesOutlook, type CyclesOutlook } from '../remote/cycles.ts';
import { withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { jsonText, note, print, table } from '../terminal.ts';
import { jobTables, noteFailedJobs } from './jobs.ts';

interface StatusOptions extends TargetOptions {
  rows: boolean;
  json?: boolean;
}

const WARNING_DAYS = 30;

export function register(program: Command): void {
  const command = program
    .command('status')
    .description(
      "show the database's size, rows, migrations, open transactions, memory, and the days of cycles left",
    )
    .option('--no-rows', 'do not count rows, which reads every table')
    .option('--json', 'print JSON');
  withTargetOptions(command).action(status);
}

async function measure(messenger: Messenger, countRows: boolean): Promise<Metrics> {
  try {
    return await metrics(messenger, { countRows });
  } catch (error) {
    if (!countRows || !hasCode(error, 'INSTRUCTION_LIMIT', 'CALL_REJECTED')) throw error;
    const uncounted = await metrics(messenger, {});
    note('The tables are too large to count in one call.');
    return uncounted;
  }
}

function describeOutlook({ daysOfCycles, daysUntilFrozen, daysAreEstimated }: CyclesOutlook): string {
  if (daysOfCycles === null || daysUntilFrozen === null) return 'no limit: storage is free here';
  const days = `${daysOfCycles.toLocaleString('en')} with no calls; it freezes after ${daysUntilFrozen.toLocaleString('en')}`;
  return daysAreEstimated ? `about ${days} (only a controller gets the IC's own figures)` : days;
}

async function status(options: StatusOptions): Promise<void> {
  const { messenger, name, canisterStatus } = await openConnection(options);
  const now = await measure(messenger, options.rows);
  const files = await migrationStatus(messenger);
  const jobs = await jobsApi(messenger).list();
  const outlook = cyclesOutlook(now, await canisterStatus());
  if ((outlook.daysUntilFrozen ?? Infinity) < WARNING_DAYS) {
    note('Add cycles soon, with `icp canister top-up`: a canister that runs out loses its data.');
  }
  if (options.json)
    return print(jsonText({ ...now, ...outlook, ...files, ...(jobs.length > 0 && { jobs }) }));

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
