import type { Schema } from '#schema';
import type { EmbeddedDatabase } from '../embedded/embedded-database.ts';
import { callApplication } from './application-code.ts';
import type { JobWork } from './job.ts';
import { checkDeclaration, checkSynchronous, invalidJob } from './options.ts';

/** What a run of a recurring job is given besides the database. */
export interface RecurringRun {
  /** The time of this message. */
  readonly now: Date;
  /** Says that work is left. What was written is kept, and `run` is called again without waiting for the interval. */
  readonly again: () => void;
}

/** The options of `recurring`. */
export interface RecurringOptions<Of extends Schema> {
  readonly name: string;
  /** The time from the start of one run to the start of the next. */
  readonly everySeconds: number;
  /** One transaction, with full rights. It must be synchronous. */
  readonly run: (db: EmbeddedDatabase<Of>, run: RecurringRun) => unknown;
}

const MOST_SECONDS = 366 * 24 * 60 * 60;

export function recurringWork(schema: Schema, options: RecurringOptions<Schema>): JobWork {
  checkDeclaration('recurring', schema, options, ['name', 'everySeconds', 'run']);
  const { name, everySeconds, run } = options;
  checkSynchronous(name, 'run', run);
  if (!Number.isInteger(everySeconds) || everySeconds < 1 || everySeconds > MOST_SECONDS) {
    throw invalidJob(`The job ${name} needs everySeconds: a whole number from 1 to ${MOST_SECONDS}.`);
  }
  return {
    kind: 'recurring',
    name,
    schema,
    everyMs: everySeconds * 1000,
    mostRows: 1,
    step(runner, record) {
      const now = runner.database.now();
      const left = { work: false };
      const again = (): void => void (left.work = true);
      callApplication(runner, (db) => run(db, { now: new Date(now), again }));
      if (left.work) return record;
      return { ...record, state: 'waiting', runs: record.runs + 1, failures: 0, finishedAt: now };
    },
  };
}
