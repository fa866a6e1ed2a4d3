import type { Caller } from '../access/caller.ts';
import type { RunContext } from '../plan/contexts.ts';
import { directRun } from '../transactions/run-contexts.ts';
import type { Transactions } from '../transactions/transactions.ts';
import type { DeferredKeys } from './deferred-keys.ts';
import type { ProgramCache, Route } from './program-cache.ts';
import type { ResultWriter } from './result-writer.ts';

export const NO_TRANSACTION = -1;

/** A request whose values are in the kernel's slots. */
export interface LoadedRequest {
  readonly route: Route;
  readonly shape: string;
  readonly caller: Caller;
  /** The id of the transaction to run in, or `NO_TRANSACTION`. */
  readonly transaction: number;
}

interface Surroundings {
  readonly programs: ProgramCache;
  readonly transactions: Transactions;
  readonly deferredKeys: DeferredKeys | undefined;
  write<Result>(work: () => Result): Result;
}

/** The one way in which a request is run, whichever front end it came through. */
export class Executor {
  /** True while a request runs. The kernel holds the values of only one at a time. */
  isBusy = false;
  readonly #database: Surroundings;

  constructor(database: Surroundings) {
    this.#database = database;
  }

  /** Finds or plans the request's program, and runs it. A failure changes nothing. */
  run({ route, shape, caller, transaction }: LoadedRequest, results: ResultWriter): void {
    const { programs, transactions } = this.#database;
    const program = programs.get(route, shape, caller.access);
    if (results.admit?.(program) === false) return;
    const work = (context: RunContext): void => program.run(results, context);
    this.isBusy = true;
    try {
      if (transaction !== NO_TRANSACTION) transactions.within(transaction, caller, program, work);
      else if (program.writes) {
        this.#database.deferredKeys?.note(program, caller.access);
        this.#database.write(() => work(directRun(caller, transactions.keys)));
      } else work(directRun(caller, transactions.keys));
    } finally {
      this.isBusy = false;
    }
  }
}
