import { BEGIN, COMMIT, ROLLBACK, type Messenger } from '#client';

/** Keeps the writes of `work` only if it does not throw. It is not run again after a `CONFLICT`. */
export async function inTransaction<Result>(
  messenger: Messenger,
  work: (transaction: bigint) => Promise<Result>,
): Promise<Result> {
  const transaction = await messenger.call(BEGIN);
  const result = await work(transaction).catch(async (error: unknown) => {
    // If this fails, the transaction expires.
    await messenger.call(ROLLBACK, transaction).catch(() => null);
    throw error;
  });
  await messenger.call(COMMIT, transaction);
  return result;
}
