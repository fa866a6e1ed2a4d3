import type { Command } from 'commander';
import { jobsApi, type JobStatus } from '#client';
import { openConnection } from '../remote/connection.ts';
import { withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { jsonText, note, print, table } from '../terminal.ts';

export function register(program: Command): void {
  const jobs = program.command('jobs').description('show backfills and recurring jobs, and retry them');
  withTargetOptions(
    jobs
      .command('list')
      .description('show the progress and the last error of each job')
      .option('--json', 'print JSON'),
  ).action(list);
  withTargetOptions(
    jobs
      .command('retry')
      .description('make a failed job go on, or a recurring job run now')
      .argument('<name>', "the job's name"),
  ).action(retry);
}

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

function progressOf(job: JobStatus, tableRows: Readonly<Record<string, number>>): string {
  if (job.kind === 'recurring') {
    return counted(job.runs, 'run') + (job.nextRunAt ? `; next at ${job.nextRunAt.toISOString()}` : '');
  }
  if (job.state === 'waiting') return 'after the backfill before it';
  const total = job.state === 'finished' ? undefined : tableRows[job.table ?? ''];
  return [
    counted(job.rows, 'row'),
    typeof total === 'number' ? ` of about ${total.toLocaleString('en')}` : '',
    job.table === undefined ? '' : ` in ${job.table}`,
    job.position === undefined ? '' : `, up to ${job.position}`,
  ].join('');
}

/** A table of the jobs, and one of their last errors. `tableRows` has the size of each table, if that is known. */
export function jobTables(
  jobs: readonly JobStatus[],
  tableRows: Readonly<Record<string, number>> = {},
): string[] {
  if (jobs.length === 0) return [];
  const states = jobs.map((job) => [job.name, job.state, progressOf(job, tableRows)]);
  const errors = jobs.flatMap(({ name, lastError: error }) =>
    error ? [[name, error.at.toISOString(), error.key ?? '', error.message]] : [],
  );
  return [
    table(['job', 'state', 'progress'], states),
    ...(errors.length > 0 ? [table(['job', 'last failed', 'row', 'error'], errors)] : []),
  ];
}

export function noteFailedJobs(jobs: readonly JobStatus[]): void {
  for (const { name, state } of jobs) {
    const word = name.includes(' ') ? `'${name}'` : name;
    if (state === 'failed')
      note(`The job ${name} has failed. Mend the cause, then run: cistern jobs retry ${word}`);
  }
}

async function list(options: TargetOptions & { json?: boolean }): Promise<void> {
  const { messenger } = await openConnection(options);
  const jobs = await jobsApi(messenger).list();
  if (options.json) return print(jsonText(jobs));
  if (jobs.length === 0) note('This canister has no jobs.');
  await print(jobTables(jobs).join('\n'));
  noteFailedJobs(jobs);
}

async function retry(name: string, options: TargetOptions): Promise<void> {
  const { messenger } = await openConnection(options);
  await jobsApi(messenger).retry(name);
  note(`The job ${name} is running. \`cistern jobs list\` shows how it goes.`);
}
