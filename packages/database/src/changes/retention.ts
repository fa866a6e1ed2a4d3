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
 * A query for the first entry to keep: the newest of those past the limits, since a reader who had seen everything holds
 * its position. It lets go about twice the `?1` bytes that were logged, so no write pays for a great backlog.
 */
export function trimSql({ keepSeconds, keepBytes }: ChangeRetention): string {
  // Each bound is a subquery, which is worked out once.
  const ofEntry = (value: string, order: string): string =>
    `(SELECT ${value} FROM _cistern_log ORDER BY seq ${order} LIMIT 1)`;
  const isKept = `total >= ${ofEntry(`total - ${keepBytes}`, 'DESC')} AND time >= (SELECT cistern_time() - ${keepSeconds} * 1000000000)`;
  const isEnough = `total >= ${ofEntry('total + 2 * ?1', 'ASC')} AND seq >= ${ofEntry('seq + 2', 'ASC')}`;
  return `SELECT seq - 1 FROM _cistern_log WHERE (${isKept}) OR (${isEnough}) ORDER BY seq LIMIT 1`;
}
