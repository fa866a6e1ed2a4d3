import { checkFunction, countOf, optionsOf, type Schema } from '#schema';
import type { Messenger } from '../calls/messenger.ts';
import { dataApi } from '../data/data-api.ts';
import type { Run } from '../data/run.ts';
import type { TransactionOptions } from '../types.ts';
import { statusOf } from './outcome.ts';
import { RemoteTransaction } from './remote-transaction.ts';

// Safari and a canister's QuickJS lack it. Compiled `await using` looks for this very symbol in its place.
(Symbol as { asyncDispose?: symbol }).asyncDispose ??= Symbol.for('Symbol.asyncDispose');

/** Makes a client's `transaction`, `begin` and `transactionStatus`. Their types are in types.ts. */
export function transactionApi(
  schema: Schema,
  messenger: Messenger,
  run: Run,
  defaultRetries: number,
): object {
  const apiOf = (open: RemoteTransaction): object =>
    Object.assign(dataApi(schema, open.run), { id: open.id });
  return {
    async transaction(work: (tx: object) => unknown, given?: TransactionOptions): Promise<unknown> {
      checkFunction('transaction', work);
      const { retries = defaultRetries } = optionsOf(undefined, 'transaction', given, ['retries']);
      for (let left = countOf(undefined, 'retries', retries); ; left--) {
        const open = await RemoteTransaction.begin(messenger, run);
        try {
          const result = await work(apiOf(open));
          await open.commit();
          return result;
        } catch (error) {
          await open.close();
          // Retry only for this transaction's own failure: `work` may throw a conflict that it met in another.
          if (left === 0 || error === undefined || error !== open.setback) throw error;
        }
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
