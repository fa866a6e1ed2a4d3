import { useMutation } from '@tanstack/react-query';
import { Timer } from 'lucide-react';
import type { ReactNode } from 'react';
import { call, refresh, useCall, type Output } from '../api.ts';
import { counted, moment } from '../format.ts';
import { Card, RefreshButton, Toolbar } from '../parts/layout.tsx';
import { Empty, ErrorNote, Loaded } from '../parts/states.tsx';

type Job = Output<'jobs'>[number];

const POLL_MS = 2000;
const KINDS = { backfill: 'Backfill', recurring: 'Recurring', builtIn: 'Built in' };
const BADGES = { waiting: 'badge', running: 'badge good', finished: 'badge good', failed: 'badge bad' };

function factsOf(job: Job): [name: string, value: string | undefined][] {
  return [
    ['Kind', KINDS[job.kind]],
    ['Table', job.table],
    ['Done', job.kind === 'recurring' ? counted(job.runs, 'run') : counted(job.rows, 'row')],
    ['Position', job.position],
    ['Started', job.startedAt && moment(job.startedAt)],
    ['Finished', job.finishedAt && moment(job.finishedAt)],
    ['Next run', job.nextRunAt && moment(job.nextRunAt)],
  ];
}

function JobCard({ job }: { job: Job }): ReactNode {
  const { name, state, lastError } = job;
  const retry = useMutation({
    mutationFn: () => call('retryJob', { name }),
    onSuccess: () => refresh('jobs'),
  });
  const place = lastError?.key === undefined ? '' : `, on the row ${lastError.key}`;
  return (
    <Card title={name} action={<span className={BADGES[state]}>{state}</span>}>
      <dl className="facts padded">
        {factsOf(job).map(
          ([fact, value]) =>
            value !== undefined && (
              <div key={fact}>
                <dt>{fact}</dt>
                <dd>{value}</dd>
              </div>
            ),
        )}
      </dl>
      {lastError && (
        <ErrorNote error={new Error(`It failed at ${moment(lastError.at)}${place}: ${lastError.message}`)}>
          {state === 'failed' && (
            <button disabled={retry.isPending} onClick={() => retry.mutate()}>
              Retry
            </button>
          )}
        </ErrorNote>
      )}
      <ErrorNote error={retry.error} />
    </Card>
  );
}

export function JobsScreen(): ReactNode {
  const jobs = useCall(
    'jobs',
    {},
    { refetchInterval: ({ state }) => (state.data?.length && !state.error ? POLL_MS : false) },
  );
  return (
    <>
      <Toolbar title="Jobs">
        <RefreshButton onClick={() => refresh('jobs')} />
      </Toolbar>
      <Loaded query={jobs}>
        {(list) =>
          list.length === 0 ? (
            <Empty icon={Timer} title="This canister has no jobs">
              Backfills and recurring work go in the <code>jobs</code> option of <code>databaseCanister</code>
              .
            </Empty>
          ) : (
            <div className="cards">
              {list.map((job) => (
                <JobCard key={job.name} job={job} />
              ))}
            </div>
          )
        }
      </Loaded>
    </>
  );
}
