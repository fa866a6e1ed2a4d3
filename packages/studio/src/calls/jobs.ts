import { z } from 'zod';
import { jobsApi } from '#client';
import { defineCall, NO_INPUT } from './define.ts';

export const jobs = defineCall(NO_INPUT, async (_input, { messenger }) =>
  (await jobsApi(messenger).list()).map(({ startedAt, finishedAt, nextRunAt, lastError, ...job }) => ({
    ...job,
    startedAt: startedAt?.toISOString(),
    finishedAt: finishedAt?.toISOString(),
    nextRunAt: nextRunAt?.toISOString(),
    lastError: lastError && { ...lastError, at: lastError.at.toISOString() },
  })),
);

export const retryJob = defineCall(z.object({ name: z.string() }), async ({ name }, { messenger }) => {
  await jobsApi(messenger).retry(name);
  return null;
});
