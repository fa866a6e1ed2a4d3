import { METHODS } from '#protocol';
import { failure, hasCode, messageOf } from '#schema';
import { LostCall, messageFor, type Caller } from '../calls/caller.ts';
import { endpointOf } from '../calls/endpoints.ts';

/** `unknown`: it is not the caller's, never began, or ended longer ago than outcomes are kept. */
export type TransactionStatus = 'open' | 'committed' | 'aborted' | 'unknown';

export const BEGIN = endpointOf<bigint>(METHODS.beginTransaction);
export const COMMIT = endpointOf<null>(METHODS.commit);
export const ROLLBACK = endpointOf<null>(METHODS.rollback);
const STATUS = endpointOf<object>(METHODS.transactionStatus);

/** Through consensus: a single node may lag, and so deny a commit that has happened. */
export async function statusOf(caller: Caller, id: bigint): Promise<TransactionStatus> {
  const status = await caller.consensus().call(STATUS, id);
  return Object.keys(status).join().toLowerCase() as TransactionStatus;
}

export async function sendCommit(caller: Caller, id: bigint): Promise<void> {
  try {
    await caller.send(COMMIT, messageFor(COMMIT, [id]));
  } catch (error) {
    if (!hasCode(error, 'TRANSACTION_COMMITTED')) throw error;
  }
}

/**
 * Finds what became of a commit that had no answer: returns whether it is committed, or throws UNKNOWN_OUTCOME.
 *
 * An open transaction may have its commit still on the way. A second commit settles that, as only the first to
 * arrive does anything.
 */
export async function settle(caller: Caller, id: bigint, lost: unknown): Promise<boolean> {
  let cause = lost;
  for (let round = 0; round <= caller.resends; round++) {
    try {
      const status = await statusOf(caller, id);
      if (status === 'unknown') break;
      if (status !== 'open') return status === 'committed';
      await sendCommit(caller, id);
      return true;
    } catch (error) {
      if (hasCode(error, 'CONFLICT', 'TRANSACTION_ABORTED')) return false;
      cause = error;
      if (hasCode(error, 'UNKNOWN_OUTCOME') && !(error instanceof LostCall)) break;
    }
  }
  const advice = `Do not run it again until db.transactionStatus(${id}n) gives 'aborted'`;
  const message = `Transaction ${id} may have been committed. ${advice}. (${messageOf(cause)})`;
  throw failure('UNKNOWN_OUTCOME', message, {}, { cause });
}
