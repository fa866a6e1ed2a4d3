import { readJobs, type JobRecord } from '#database';
import type { Engine } from '#engine';
import { internal, type LocalCanister, type LocalHost } from '#testing';
import { readStableMemory } from './stable-database.ts';

export interface RehearsedBackfill {
  readonly name: string;
  /** `running`: it never moved, as when its code has been removed. */
  readonly state: JobRecord['state'];
  readonly rows: number;
  readonly error: JobRecord['error'];
}

export interface RehearsedJobs {
  readonly backfills: readonly RehearsedBackfill[];
  /** What the canister spent until they ended. */
  readonly cycles: bigint;
}

const SECONDS_BETWEEN_LOOKS = 10;
/** Longer than it takes to find a row that traps. */
const MOST_IDLE_SECONDS = 180;

export function finishedJobs({ sql }: Engine): string[] {
  return readJobs(sql).flatMap(([, name, { state }]) => (state === 'finished' ? [name] : []));
}

/** Lets time pass until the backfills end. It reads the stored records, since a canister may have no methods. */
export function runBackfills(
  host: LocalHost,
  canister: LocalCanister,
  finishedBefore: readonly string[],
): RehearsedJobs {
  const look = (): RehearsedBackfill[] =>
    readJobs(readStableMemory(canister[internal].state.stable).sql)
      .filter(([kind, name, { state, rows }]) => {
        const wasDone = kind === 'builtIn' ? rows === 0 : finishedBefore.includes(name);
        return kind !== 'recurring' && !(state === 'finished' && wasDone);
      })
      .sort(([, , first], [, , second]) => (first.startedAt ?? 0) - (second.startedAt ?? 0))
      .map(([, name, { state, rows, error }]) => ({ name, state, rows, error }));

  const balance = canister.cycles;
  let backfills = look();
  for (let idle = 0; idle < MOST_IDLE_SECONDS && backfills.some(({ state }) => state === 'running');) {
    for (let second = 0; second < SECONDS_BETWEEN_LOOKS; second++) host.advanceTime(1000);
    const earlier = JSON.stringify(backfills);
    backfills = look();
    idle = JSON.stringify(backfills) === earlier ? idle + SECONDS_BETWEEN_LOOKS : 0;
  }
  return { backfills, cycles: balance - canister.cycles };
}
