import type { LocalRunner } from '../embedded/local-runner.ts';
import type { JobWork } from './job.ts';
import { saveJob, type JobRecord } from './records.ts';

/** Calls wait while a slice runs. The IC runs 2 billion instructions of a message in one round. */
const SLICE_INSTRUCTIONS = 1_000_000_000;
const STEP_INSTRUCTIONS = SLICE_INSTRUCTIONS / 8;
const MOST_GROWTH = 4;

export interface SliceResult {
  readonly record: JobRecord;
  /** Set if the next row, taken alone, fails. */
  readonly failure?: { readonly error: unknown };
}

/**
 * Runs one message's share of a job. Each step is a transaction that also stores the job's position, so whatever
 * undoes the one undoes the other. `instructions` tells how many the message has used.
 */
export function runSlice(
  runner: LocalRunner,
  work: JobWork,
  from: JobRecord,
  mostRows: number,
  instructions: () => number,
): SliceResult {
  const { database } = runner;
  let record = from;
  let stepRows = 1;
  let used = instructions();
  do {
    const before = { rows: record.rows, used };
    const rows = Math.min(stepRows, work.mostRows, from.rows + mostRows - record.rows);
    try {
      record = database.write(() => {
        const step = (): JobRecord => work.step(runner, record, rows);
        const next = database.shard ? database.shard.runJobStep(work, step) : step();
        saveJob(database.engine.sql, [work.kind, work.name, next]);
        return next;
      });
    } catch (error) {
      if (rows === 1) return { record, failure: { error } };
    }
    used = instructions();
    // After a step that failed, none were handled: steps grow again from one row, and so close in on the bad one.
    const handled = record.rows - before.rows;
    const affordable = Math.floor((handled * STEP_INSTRUCTIONS) / Math.max(1, used - before.used));
    stepRows = Math.max(1, Math.min(affordable, handled * MOST_GROWTH));
  } while (record.state === 'running' && record.rows - from.rows < mostRows && used < SLICE_INSTRUCTIONS);
  return { record };
}
