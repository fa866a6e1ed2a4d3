import type { Database } from '../database.ts';
import type { JobWork } from './job.ts';
import { NOT_BEGUN } from './records.ts';

/** Work of Cistern's own that does not fit one message. It keeps its position in its own tables. */
export interface BuiltInOptions {
  /** With a space in it, which no application's job can have. */
  readonly name: string;
  readonly table?: string;
  /** Asked after an install, an upgrade and a restore. */
  readonly isNeeded: (database: Database) => boolean;
  /** Handles at most `mostRows` rows, in a transaction. */
  readonly step: (
    database: Database,
    mostRows: number,
  ) => { readonly rows: number; readonly isDone: boolean };
}

export function builtInWork({ name, table, isNeeded, step }: BuiltInOptions): JobWork {
  return {
    kind: 'builtIn',
    name,
    table,
    mostRows: Infinity,
    reopen(database, record) {
      if (!isNeeded(database)) return record.state === 'finished' ? record : { ...record, state: 'finished' };
      return record.state === 'running'
        ? record
        : { ...NOT_BEGUN, state: 'running', startedAt: database.now() };
    },
    step({ database }, record, mostRows) {
      const { rows, isDone } = step(database, mostRows);
      const next = { ...record, rows: record.rows + rows };
      return isDone ? { ...next, state: 'finished', finishedAt: database.now() } : next;
    },
  };
}
