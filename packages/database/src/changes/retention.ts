import { failure } from '#schema';

/** How much of the past `changes` can give. An entry goes when it is past either limit. */
export interface ChangeRetention {
  /** Default 604,800, which is a week. */
  readonly keepSeconds: number;
  /** For all tables together. Default 16 MiB. */
  readonly keepBytes: number;
}

const DEFAULTS: ChangeRetention = { keepSeconds: 604_800, keepBytes: 16_777_216 };

export function retentionFrom(given: Partial<ChangeRetention> = {}): ChangeRetention {
  const retention = { ...DEFAULTS, ...given };
  for (const [name, value] of Object.entries(retention)) {
    if (!Object.hasOwn(DEFAULTS, name))
      throw failure('INVALID_SCHEMA', `changes has no setting '${name}'. It has: keepSeconds, keepBytes.`);
    if (!Number.isSafeInteger(value) || value < 1)
      throw failure('INVALID_SCHEMA', `changes.${name} must be a whole number from 1.`);
  }
  return retention;
}

/**
 * Deletes the oldest entries that are past the limits, but for the newest of them: a reader who had seen everything
 * holds its position. It deletes about twice the `?1` bytes that were logged, so no write pays for a great backlog.
 */
export function trimSql({ keepSeconds, keepBytes }: ChangeRetention): string {
  const ofEntry = (value: string, order: string): string =>
    `(SELECT ${value} FROM _cistern_log ORDER BY seq ${order} LIMIT 1)`;
  const isKept = `time >= cistern_time() - ${keepSeconds} * 1000000000 AND total >= ${ofEntry('total', 'DESC')} - ${keepBytes}`;
  const isEnough = `total >= ${ofEntry('total', 'ASC')} + 2 * ?1 AND seq >= ${ofEntry('seq', 'ASC')} + 2`;
  return `DELETE FROM _cistern_log
    WHERE seq < (SELECT seq - 1 FROM _cistern_log WHERE (${isKept}) OR (${isEnough}) ORDER BY seq LIMIT 1)`;
}
