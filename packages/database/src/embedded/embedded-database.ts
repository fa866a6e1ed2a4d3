import {
  buildBatch,
  buildOperation,
  syncApi,
  type Api,
  type BatchBuilder,
  type BatchResults,
  type Request,
} from '#query';
import { failure, type Outcome, type Schema, type TableClasses } from '#schema';
import type { Caller } from '../access/caller.ts';
import type { Explanation, LocalRunner } from './local-runner.ts';
import { shortenLongInserts } from './long-inserts.ts';

interface EmbeddedCalls<Classes extends TableClasses> {
  /** Runs the calls that `build` returns, all or none, and gives their results. */
  batch<const Requests extends readonly Request[]>(
    build: BatchBuilder<Classes, Requests>,
  ): BatchResults<Requests>;

  /** Keeps what `work` writes if it returns, and undoes it if it throws. Transactions nest, and cannot await. */
  transaction<Result>(work: (tx: Api<Classes, 'sync'> & EmbeddedCalls<Classes>) => Result): Result;

  /** Gives the SQL and the query plan of one call, without running it. */
  explain(build: BatchBuilder<Classes, Request>): Explanation;
}

/** The typed API in the database's own canister or process, where every call answers at once. */
export type EmbeddedDatabase<Of extends Schema> = Api<Of['classes'], 'sync'> & EmbeddedCalls<Of['classes']>;

const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';

const cannotAwait = (): Error =>
  failure(
    'INVALID_QUERY',
    'This transaction is synchronous, and was rolled back: remove async and await from it.',
  );

interface Connection {
  readonly runner: LocalRunner;
  readonly caller: Caller;
}

const connections = new WeakMap<object, () => Connection>();

/** What an embedded database runs its calls on, and for whom. */
export function connectionOf(db: object): Connection {
  const connection = connections.get(db);
  if (connection) return connection();
  throw failure(
    'INVALID_QUERY',
    'This takes an embedded database, such as asCaller() or openDatabase gives.',
  );
}

/** `runner` and `caller` are asked at every call, so rights are never out of date. */
export function embeddedDatabase<Of extends Schema>(
  schema: Of,
  runner: () => LocalRunner,
  caller: () => Caller,
): EmbeddedDatabase<Of> {
  const calls: EmbeddedCalls<TableClasses> = {
    batch(build) {
      const batch = buildBatch(schema, build);
      const steps = batch.requests.map((request) => request.step);
      return batch.read(runner().run(steps, caller()));
    },

    transaction(work) {
      // Refused before it starts, or the part after its first await would run outside the transaction.
      if (work.constructor.name === 'AsyncFunction') throw cannotAwait();
      return runner().transaction(() => {
        const result = work(db);
        if (isPromise(result)) throw cannotAwait();
        return result;
      });
    },

    explain: (build) => runner().explain(buildOperation(schema, build), caller()),
  };
  const api = syncApi(
    schema,
    (request) => request.read(runner().run([request.step], caller())[0] as Outcome),
    shortenLongInserts,
  );
  const db = Object.assign(api, calls);
  connections.set(db, () => ({ runner: runner(), caller: caller() }));
  return db;
}
