import type { SqlEngine } from '#engine';
import { failure, LIMITS } from '#schema';
import type { Caller } from '../access/caller.ts';
import type { Database } from '../database.ts';
import { RETENTION_MS } from '../settings.ts';

export interface KeyedRequest {
  readonly owner: string;
  readonly key: string;
  readonly digest: string;
  readonly time: number;
}

/** The reply that the same request got before, if its key is still kept. */
export function earlierReply(
  sql: SqlEngine,
  { owner, key, digest, time }: KeyedRequest,
): Uint8Array | undefined {
  if (key.length === 0 || key.length > LIMITS.idempotencyKeyLength) {
    throw failure('LIMIT_EXCEEDED', `An idempotency key has 1 to ${LIMITS.idempotencyKeyLength} characters.`);
  }
  const [row] = sql.query(
    'SELECT digest, reply FROM _idempotency WHERE owner = unhex(?) AND key = ? AND time >= ?',
    [owner, key, time - RETENTION_MS],
  );
  if (row && row[0] !== digest) {
    throw failure(
      'INVALID_QUERY',
      'This idempotency key was already used for a different call. Use a new key.',
    );
  }
  return row?.[1] as Uint8Array | undefined;
}

/** Keeps the reply that the kernel has built. */
export function keepReply(
  { engine: { sql, values }, budgets: { keptReplyBytes } }: Database,
  { owner, key, digest, time }: KeyedRequest,
  { access }: Caller,
): void {
  const reply = values.reply.bytes();
  if (access.isStranger && reply.length > keptReplyBytes) {
    throw failure(
      'LIMIT_EXCEEDED',
      `The reply is larger than a caller with no grant may keep under an idempotency key (budgets.keptReplyBytes is ${keptReplyBytes}). Return fewer rows, and read them in another call.`,
    );
  }
  // Each new key clears a few old ones, so the table holds about a day's worth.
  sql.query(
    'DELETE FROM _idempotency WHERE id IN (SELECT id FROM _idempotency ORDER BY id LIMIT 4) AND time < ?',
    [time - RETENTION_MS],
  );
  sql.query(
    'INSERT OR REPLACE INTO _idempotency (owner, key, time, digest, reply) VALUES (unhex(?), ?, ?, ?, ?)',
    [owner, key, time, digest, reply],
  );
}
