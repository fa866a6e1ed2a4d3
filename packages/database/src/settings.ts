import { failure } from '#schema';

/** The limits on transactions that span calls. */
export interface TransactionLimits {
  /** How long a transaction may stay open. Default 300. */
  readonly lifetimeSeconds: number;
  /** Default 64. */
  readonly openPerPrincipal: number;
  /** Default 256. Callers without a grant share half of them. */
  readonly openInAll: number;
  /** Memory for one transaction's writes and its log. Default 8 MiB. */
  readonly bytesEach: number;
  /** Memory for all of them, and for the old pages that their snapshots need. Default 24 MiB. */
  readonly bytesInAll: number;
}

const MIB = 1024 * 1024;

const DEFAULT_LIMITS: TransactionLimits = {
  lifetimeSeconds: 300,
  openPerPrincipal: 64,
  openInAll: 256,
  bytesEach: 8 * MIB,
  bytesInAll: 24 * MIB,
};

/** How long the outcome of a commit, and the reply to an idempotency key, are kept. */
export const RETENTION_MS = 24 * 60 * 60 * 1000;

export function transactionLimits(given: Partial<TransactionLimits> = {}): TransactionLimits {
  const limits = { ...DEFAULT_LIMITS, ...given };
  for (const [name, value] of Object.entries(limits)) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name)) {
      const known = Object.keys(DEFAULT_LIMITS).join(', ');
      throw failure('INVALID_SCHEMA', `There is no transaction limit '${name}'. There are: ${known}.`);
    }
    if (!Number.isInteger(value) || value < 1 || value >= 2 ** 31) {
      throw failure(
        'INVALID_SCHEMA',
        `The transaction limit '${name}' must be a whole number from 1 to 2^31 - 1.`,
      );
    }
  }
  return limits;
}
