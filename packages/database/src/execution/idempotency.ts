import type { SqlEngine } from '#engine';
import { failure, LIMITS } from '#schema';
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
      'This idempotency key was already used for a different batch. Use a new key.',
    );
  }
  return row?.[1] as Uint8Array | undefined;
}

export function keepReply(
  sql: SqlEngine,
  { owner, key, digest, time }: KeyedRequest,
  reply: Uint8Array,
): void {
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
