import type { Request } from '#query';
import { checkFunction, failure, optionsOf, type CisternError, type Given, type Schema } from '#schema';
import type { Messenger } from '../calls/messenger.ts';
import { dataApi } from '../data/data-api.ts';
import { runner, type Run } from '../data/run.ts';
import { backOff } from '../transactions/back-off.ts';
import { RemoteTransaction } from '../transactions/remote-transaction.ts';
import { RETRY_OPTIONS, retryPolicy, type RetryPolicy } from '../transactions/transaction-api.ts';
import { isMisrouted, type Cluster } from './cluster.ts';
import {
  destinationOf,
  givenTenant,
  homeAndTenant,
  notOneTenant,
  twoTenants,
  type HashedTenant,
} from './destination.ts';
import { mayChangeCopies, spreadCopies } from './router.ts';

/** A transaction on one shard. It begins with its first call, which says which shard that is. */
class RoutedTransaction {
  readonly #schema: Schema;
  readonly #cluster: Cluster;
  #place: HashedTenant | 'home' | undefined;
  #open: RemoteTransaction | undefined;
  #last: Promise<unknown> = Promise.resolve();
  #callsUnderWay = 0;
  #hasEnded = false;
  #changesCopies = false;
  #overtaken: CisternError | undefined;

  constructor(schema: Schema, cluster: Cluster, options: Given) {
    this.#schema = schema;
    this.#cluster = cluster;
    if ('tenant' in options) this.#place = givenTenant(schema, options.tenant);
  }

  /** As that of `RemoteTransaction`. */
  get setback(): CisternError | undefined {
    return this.#overtaken ?? this.#open?.setback;
  }

  readonly run: Run = (requests, options) => {
    this.#callsUnderWay++;
    const result = this.#last.then(() => this.#call(requests, options)).finally(() => this.#callsUnderWay--);
    this.#last = result.catch(() => undefined);
    return result;
  };

  async commit(): Promise<void> {
    if (this.#callsUnderWay > 0) {
      await this.end('close');
      throw failure(
        'INVALID_QUERY',
        'The transaction was rolled back, as its commit came while a call was under way. Await each call on it.',
      );
    }
    if (this.#overtaken ?? (this.#hasEnded && !this.#open)) throw this.#ended();
    await this.end('commit');
    if (this.#changesCopies) await spreadCopies(this.#cluster);
  }

  async end(how: 'commit' | 'rollback' | 'close'): Promise<void> {
    await this.#last;
    this.#hasEnded = true;
    await this.#open?.[how]();
  }

  readonly #call: Run = async (requests, options) => {
    if (this.#overtaken ?? (this.#hasEnded && !this.#open)) throw this.#ended();
    const place = (this.#place = this.#placeFor(requests));
    this.#changesCopies ||= place === 'home' && mayChangeCopies(this.#schema, requests);
    // Until a call has been answered, nothing is lost by beginning again on another shard.
    const begin = async (messenger: Messenger): Promise<unknown[]> => {
      await this.#open?.close();
      this.#open = await RemoteTransaction.begin(messenger, runner(this.#schema, messenger));
      return this.#open.run(requests, options);
    };
    try {
      if (this.#open) return await this.#open.run(requests, options);
      return await (place === 'home'
        ? begin(this.#cluster.messenger())
        : this.#cluster.atTenant(place.bucket, begin));
    } catch (cause) {
      if (!isMisrouted(cause) || place === 'home') throw cause;
      await this.#open?.close();
      const message =
        'The transaction ended because its tenant is changing shards. None of it was applied: run it again from the start.';
      throw (this.#overtaken = failure('TRANSACTION_ABORTED', message, {}, { cause }));
    }
  };

  #placeFor(requests: readonly Request[]): HashedTenant | 'home' {
    const [place, wanted] = [this.#place, destinationOf(this.#schema, requests)];
    if (wanted === 'everyShard')
      throw notOneTenant('A transaction is on one shard, so each of its reads must name the tenant.');
    if (wanted === 'anywhere') return place ?? 'home';
    if (place === undefined || place === wanted) return wanted;
    if (wanted === 'home') throw homeAndTenant();
    if (place === 'home')
      throw notOneTenant(
        "The transaction's first call named no tenant, so it is at the home. Give it the option tenant.",
      );
    if (place.name !== wanted.name) throw twoTenants();
    return place;
  }

  #ended(): CisternError {
    return this.#overtaken ?? failure('TRANSACTION_ABORTED', 'The transaction has ended. Begin another.');
  }
}

/** Makes a cluster's `transaction` and `begin`. Their types are in types.ts. */
export function routedTransactions(schema: Schema, cluster: Cluster, defaults: RetryPolicy): object {
  return {
    async transaction(work: (tx: object) => unknown, given?: unknown): Promise<unknown> {
      checkFunction('transaction', work);
      const options = optionsOf(undefined, 'transaction', given, [...RETRY_OPTIONS, 'tenant']);
      const { retries, maxRetryDelay } = retryPolicy(options, defaults);
      for (let attempt = 1; ; attempt++) {
        const startedAt = Date.now();
        const open = new RoutedTransaction(schema, cluster, options);
        try {
          const result = await work(dataApi(schema, open.run));
          await open.commit();
          return result;
        } catch (error) {
          await open.end('close');
          if (attempt > retries || error === undefined || error !== open.setback) throw error;
        }
        await backOff(attempt, Date.now() - startedAt, maxRetryDelay);
      }
    },

    // eslint-disable-next-line @typescript-eslint/require-await -- A mistake in the options must reject, as in `connect`.
    async begin(given?: unknown): Promise<object> {
      const open = new RoutedTransaction(schema, cluster, optionsOf(undefined, 'begin', given, ['tenant']));
      return Object.assign(dataApi(schema, open.run), {
        commit: () => open.commit(),
        rollback: () => open.end('rollback'),
        [Symbol.asyncDispose]: () => open.end('close'),
      });
    },
  };
}
