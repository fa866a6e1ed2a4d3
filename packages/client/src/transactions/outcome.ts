import { METHODS } from '#protocol';
import { failure, hasCode, messageOf } from '#schema';
import { LostCall, messageFor, type Messenger } from '../calls/messenger.ts';
import { remoteMethod } from '../calls/remote-method.ts';

/** `unknown`: it is not the caller's, never began, or ended longer ago than outcomes are kept. */
export type TransactionStatus = 'open' | 'committed' | 'aborted' | 'unknown';

export const BEGIN = remoteMethod<bigint>(METHODS.beginTransaction);
export const COMMIT = remoteMethod<null>(METHODS.commit);
export const ROLLBACK = remoteMethod<null>(METHODS.rollback);
const STATUS = remoteMethod<object>(METHODS.transactionStatus);

/** Through consensus: a single node may lag, and so deny a commit that has happened. */
export async function statusOf(messenger: Messenger, id: bigint): Promise<TransactionStatus> {
  const status = await messenger.consensus().call(STATUS, id);
  return Object.keys(status).join().toLowerCase() as TransactionStatus;
}

export async function sendCommit(messenger: Messenger, id: bigint): Promise<void> {
  try {
    await messenger.send(COMMIT, messageFor(COMMIT, [id]));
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
export async function settle(messenger: Messenger, id: bigint, lost: unknown): Promise<boolean> {
  let cause = lost;
  for (let round = 0; round <= messenger.resends; round++) {
    try {
      const status = await statusOf(messenger, id);
      if (status === 'unknown') break;
      if (status !== 'open') return status === 'committed';
      await sendCommit(messenger, id);
      return true;
    } catch (error) {
      if (hasCode(error, 'CONFLICT', 'TRANSACTION_ABORTED')) return false;
      cause = error;
      // After these, no further call can get through.
      if (hasCode(error, 'UNKNOWN_OUTCOME', 'SIGN_IN_EXPIRED') && !(error instanceof LostCall)) break;
    }
  }
  const advice = `Do not run it again until db.transactionStatus(${id}n) gives 'aborted'`;
  const message = `Transaction ${id} may have been committed. ${advice}. (${messageOf(cause)})`;
  throw failure('UNKNOWN_OUTCOME', message, {}, { cause });
}
