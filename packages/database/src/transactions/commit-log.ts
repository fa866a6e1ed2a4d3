import type { SqlEngine } from '#engine';
import { RETENTION_MS } from '../settings.ts';

export type Ending = 'Committed' | 'Aborted' | 'Unknown';

export const PRUNE_EVERY = 64;
/** The kernel runs this as a part of each commit. A branch holds the row already if it could not be published. */
export const RECORD_COMMIT = 'INSERT OR REPLACE INTO _commits (id, owner, time) VALUES (?, ?, ?)';

/**
 * The committed transactions, in `_commits`, so that an outcome can be asked for after an upgrade too.
 * A row with no owner marks the id up to which outcomes are forgotten.
 */
export class CommitLog {
  readonly #sql: SqlEngine;

  constructor(sql: SqlEngine) {
    this.#sql = sql;
  }

  /** The outcome of a transaction that has ended. */
  ending(id: number, owner: string): Ending {
    const [next] = this.#sql.query(
      'SELECT id, owner IS NULL, owner = unhex(?) FROM _commits WHERE id >= ? LIMIT 1',
      [owner, id],
    );
    if (next?.[1] === 1) return 'Unknown';
    if (next?.[0] !== id) return 'Aborted';
    return next[2] === 1 ? 'Committed' : 'Unknown';
  }

  forgetThrough(id: number): void {
    this.#sql.query('DELETE FROM _commits WHERE id <= ?', [id]);
    this.#sql.query('INSERT INTO _commits (id, owner, time) VALUES (?, NULL, 0)', [id]);
  }

  prune(now: number): void {
    const [row] = this.#sql.query(
      `WITH oldest AS (SELECT id, time FROM _commits WHERE owner IS NOT NULL ORDER BY id LIMIT ?1)
       SELECT max(id) FROM oldest WHERE id < coalesce((SELECT min(id) FROM oldest WHERE time >= ?2), 1 << 62)`,
      [PRUNE_EVERY * 4, now - RETENTION_MS],
    );
    if (typeof row?.[0] === 'number') this.forgetThrough(row[0]);
  }
}
