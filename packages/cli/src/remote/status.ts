import {
  jobsApi,
  metrics,
  migrationStatus,
  type JobStatus,
  type Messenger,
  type Metrics,
  type MigrationStatus,
} from '#client';
import { hasCode } from '#schema';
import { note } from '../terminal.ts';
import { cyclesOutlook, type CanisterStatus, type CyclesOutlook } from './cycles.ts';

export interface StatusOptions {
  rows: boolean;
  json?: boolean;
}

/** What `cistern status` knows of one canister. */
export interface Status {
  readonly metrics: Metrics;
  readonly outlook: CyclesOutlook;
  readonly files: MigrationStatus;
  readonly jobs: readonly JobStatus[];
}

const WARNING_DAYS = 30;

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

export async function readStatus(
  messenger: Messenger,
  canisterStatus: CanisterStatus | undefined,
  countRows: boolean,
): Promise<Status> {
  const now = await measure(messenger, countRows);
  return {
    metrics: now,
    outlook: cyclesOutlook(now, canisterStatus),
    files: await migrationStatus(messenger),
    jobs: await jobsApi(messenger).list(),
  };
}

export const freezesSoon = ({ outlook }: Status): boolean =>
  (outlook.daysUntilFrozen ?? Infinity) < WARNING_DAYS;

export const statusJson = ({ metrics: now, outlook, files, jobs }: Status): object => ({
  ...now,
  ...outlook,
  ...files,
  ...(jobs.length > 0 && { jobs }),
});
