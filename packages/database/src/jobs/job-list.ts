import type { SchemaDef } from '#schema';
import type { Job, JobWork } from './job.ts';
import { invalidJob } from './options.ts';

/** Checks the `jobs` option, and gives what the jobs do. */
export function worksOf(schema: SchemaDef, jobs: readonly Job[] = []): JobWork[] {
  const works = Array.isArray(jobs) ? jobs.map((job?: Partial<Job> | null) => job?.work) : [undefined];
  return works.map((work, index) => {
    if (!work) throw invalidJob('jobs takes a list of what backfill() and recurring() give.');
    if (work.schema && work.schema !== schema)
      throw invalidJob(`The job ${work.name} is for another schema.`);
    if (works.findIndex((other) => other?.name === work.name) < index)
      throw invalidJob(`Two jobs have the name ${work.name}.`);
    return work;
  });
}
