import { checkFunction, countOf, optionsOf, type Given, type Schema } from '#schema';
import type { Messenger } from '../calls/messenger.ts';
import { dataApi } from '../data/data-api.ts';
import type { Run } from '../data/run.ts';
import type { TransactionOptions } from '../types.ts';
import { backOff } from './back-off.ts';
import { statusOf } from './outcome.ts';
import { RemoteTransaction } from './remote-transaction.ts';

// Safari and a canister's QuickJS lack it. Compiled `await using` looks for this very symbol in its place.
(Symbol as { asyncDispose?: symbol }).asyncDispose ??= Symbol.for('Symbol.asyncDispose');

export type RetryPolicy = Required<TransactionOptions>;

export const RETRY_OPTIONS = ['retries', 'maxRetryDelay'];

/** Checks the options that concern retries, and fills in those that are not given. */
export function retryPolicy(
  given: Given,
  defaults: RetryPolicy = { retries: 8, maxRetryDelay: 10_000 },
): RetryPolicy {
  const { retries = defaults.retries, maxRetryDelay = defaults.maxRetryDelay } = given;
  return {
    retries: countOf(undefined, 'retries', retries),
    maxRetryDelay: countOf(undefined, 'maxRetryDelay', maxRetryDelay),
  };
}

/** Makes a client's `transaction`, `begin` and `transactionStatus`. Their types are in types.ts. */
export function transactionApi(
  schema: Schema,
  messenger: Messenger,
  run: Run,
  defaults: RetryPolicy,
): object {
  const apiOf = (open: RemoteTransaction): object =>
    Object.assign(dataApi(schema, open.run), { id: open.id });
  return {
    async transaction(work: (tx: object) => unknown, given?: TransactionOptions): Promise<unknown> {
      checkFunction('transaction', work);
      const { retries, maxRetryDelay } = retryPolicy(
        optionsOf(undefined, 'transaction', given, RETRY_OPTIONS),
        defaults,
      );
      for (let attempt = 1; ; attempt++) {
        const startedAt = Date.now();
        const open = await RemoteTransaction.begin(messenger, run);
        try {
          const result = await work(apiOf(open));
          await open.commit();
          return result;
        } catch (error) {
          await open.close();
          // Retry only for this transaction's own failure: `work` may throw a conflict that it met in another.
          if (attempt > retries || error === undefined || error !== open.setback) throw error;
        }
        await backOff(attempt, Date.now() - startedAt, maxRetryDelay);
      }
    },

    async begin(): Promise<object> {
      const open = await RemoteTransaction.begin(messenger, run);
      return Object.assign(apiOf(open), {
        commit: () => open.commit(),
        rollback: () => open.rollback(),
        [Symbol.asyncDispose]: () => open.close(),
      });
    },

    transactionStatus: (id: bigint) => statusOf(messenger, id),
  };
}
