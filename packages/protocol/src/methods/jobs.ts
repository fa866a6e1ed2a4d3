import { each, named, opt, record, tags, vec } from '../candid/types.ts';
import { detailedResult } from './errors.ts';
import { Done, query, update } from './service.ts';
import { scalar } from './values.ts';

/** Times are in nanoseconds since 1970. `position` and `key` are SQL conditions, such as `id = 42`. */
const JobStatus = named('JobStatus', () =>
  record({
    name: 'text',
    kind: tags('Backfill', 'Recurring', 'BuiltIn'),
    state: tags('Waiting', 'Running', 'Failed', 'Finished'),
    ...each(['table', 'position'], opt('text')),
    ...each(['rows', 'runs'], 'nat64'),
    ...each(['started_at', 'finished_at', 'next_run_at'], opt('nat64')),
    last_error: opt(record({ message: 'text', key: opt('text'), at: 'nat64' })),
  }),
);

/** Only a canister that has a job has these. */
export const JOB_METHODS = {
  status: query('job_status', [], detailedResult(vec(JobStatus))),
  retry: update('job_retry', [scalar('text')], Done),
} as const;
