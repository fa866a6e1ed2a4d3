import type { Command } from 'commander';
import { jobsApi, type JobStatus } from '#client';
import { hasCode } from '#schema';
import { counted, type Shards } from '#transfer';
import { askEach, expectAll } from '../cluster/each-shard.ts';
import { openConnection, withScopeOptions, type ScopeOptions } from '../remote/connection.ts';
import { jsonText, note, print, table } from '../terminal.ts';

export function register(program: Command): void {
  const jobs = program.command('jobs').description('show backfills and recurring jobs, and retry them');
  withScopeOptions(
    jobs
      .command('list')
      .description('show the progress and the last error of each job')
      .option('--json', 'print JSON'),
  ).action(list);
  withScopeOptions(
    jobs
      .command('retry')
      .description('make a failed job go on, or a recurring job run now')
      .argument('<name>', "the job's name"),
  ).action(retry);
}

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

export function noteFailedJobs(jobs: readonly JobStatus[], shard?: string): void {
  const place = shard === undefined ? '' : ` on ${shard}`;
  for (const { name, state } of jobs) {
    const word = name.includes(' ') ? `'${name}'` : name;
    if (state === 'failed')
      note(`The job ${name} has failed${place}. Mend the cause, then run: cistern jobs retry ${word}`);
  }
}

/** Each shard runs every job for itself. */
async function listEach(shards: Shards, json = false): Promise<void> {
  const answers = await askEach(shards, ({ messenger }) => jobsApi(messenger).list());
  const jobs = answers.flatMap(({ id, result = [] }) => result.map((job) => ({ shard: id, ...job })));
  const sections = answers.flatMap(({ id, result = [] }) =>
    result.length > 0 ? `Shard ${id}\n${jobTables(result).join('\n')}` : [],
  );
  await print(json ? jsonText(jobs) : sections.join('\n'));
  for (const { id, result = [] } of answers) noteFailedJobs(result, id);
  expectAll(answers);
  if (jobs.length === 0) note('This cluster has no jobs.');
}

async function retryEach(shards: Shards, name: string): Promise<void> {
  const answers = await askEach(shards, async ({ messenger }) => {
    try {
      await jobsApi(messenger).retry(name);
      return 'running';
    } catch (error) {
      if (!hasCode(error, 'PRECONDITION_FAILED')) throw error;
      return error.message;
    }
  });
  for (const { id, result } of answers) if (result !== undefined) note(`Shard ${id}: ${result}`);
  expectAll(answers);
  if (!answers.some(({ result }) => result === 'running')) throw new Error('No shard has anything to retry.');
}

async function list(options: ScopeOptions & { json?: boolean }): Promise<void> {
  const { messenger, shards } = await openConnection(options);
  if (shards) return listEach(shards, options.json);
  const jobs = await jobsApi(messenger).list();
  if (options.json) return print(jsonText(jobs));
  if (jobs.length === 0) note('This canister has no jobs.');
  await print(jobTables(jobs).join('\n'));
  noteFailedJobs(jobs);
}

async function retry(name: string, options: ScopeOptions): Promise<void> {
  const { messenger, shards } = await openConnection(options);
  await (shards ? retryEach(shards, name) : jobsApi(messenger).retry(name));
  note(`The job ${name} is running. \`cistern jobs list\` shows how it goes.`);
}
