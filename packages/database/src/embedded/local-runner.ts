import { Format } from '#engine';
import type { Operation, Request, Step } from '#query';
import { failure, type Literal, type Outcome, type Slot } from '#schema';
import type { Access } from '../access/access.ts';
import type { Caller } from '../access/caller.ts';
import type { Database } from '../database.ts';
import { NO_TRANSACTION } from '../execution/executor.ts';
import { Route } from '../execution/program-cache.ts';
import type { ResultWriter } from '../execution/result-writer.ts';
import { explainOperation } from '../plan/planner.ts';
import { separate } from './shape.ts';

export interface Explanation {
  readonly sql: string;
  readonly steps: readonly string[];
  readonly fullScan: boolean;
}

const admitReads: ResultWriter['admit'] = ({ writes }) => {
  if (writes)
    throw failure('INVALID_QUERY', "A query function cannot write. Declare it with kind: 'update'.");
  return true;
};

/** Runs requests that JavaScript in the database's own process has built. */
export class LocalRunner {
  readonly database: Database;
  /** Whether reads are worth planning ahead for callers with no grant too. */
  servesStrangers = false;
  readonly route = new Route((shape) => JSON.parse(shape) as Step<Slot>[]);
  #admit: ResultWriter['admit'];

  constructor(database: Database) {
    this.database = database;
  }

  run(steps: readonly Step<Literal>[], caller: Caller): Outcome[] {
    const { meter } = this.database.engine;
    return meter.isOpen ? meter.uninterrupted(() => this.#run(steps, caller)) : this.#run(steps, caller);
  }

  result(request: Request, caller: Caller): unknown {
    return request.read(this.run([request.step], caller)[0] as Outcome);
  }

  /** Runs a read whose rows the kernel adds to the reply. */
  runInto(step: Step<Literal>, caller: Caller, format: Format): void {
    const { executor, programs } = this.database;
    const shape = this.#load([step]);
    try {
      executor.run({ route: this.route, shape, caller, transaction: NO_TRANSACTION }, { format });
    } finally {
      programs.trim(caller.access, false);
    }
  }

  /** Keeps what `work` writes if it returns, and undoes it if it throws. */
  transaction<Result>(work: () => Result): Result {
    const { database } = this;
    const { meter } = database.engine;
    if (!meter.isInterruptible) return database.write(work);
    return meter.uninterrupted(() => database.write(() => meter.interruptibly(work)));
  }

  /** Refuses every write while `work` runs. */
  readingOnly<Result>(work: () => Result): Result {
    const outer = this.#admit;
    this.#admit = admitReads;
    try {
      return work();
    } finally {
      this.#admit = outer;
    }
  }

  #run(steps: readonly Step<Literal>[], caller: Caller): Outcome[] {
    const shape = this.#load(steps);
    let outcomes: Outcome[] | undefined;
    try {
      return (outcomes = this.#runLoaded(steps, shape, caller));
    } catch (error) {
      const again = (): Outcome[] => this.#runLoaded(steps, this.#load(steps), caller);
      return (outcomes = this.database.programs.retryWithRoom(caller.access, error, again));
    } finally {
      this.database.programs.trim(caller.access, outcomes === undefined);
    }
  }

  #runLoaded(steps: readonly Step<Literal>[], shape: string, caller: Caller): Outcome[] {
    const { engine, executor } = this.database;
    const { values } = engine;
    const outcomes: Outcome[] = [];
    const afterStep = (count: number): void => {
      const { operation } = steps[outcomes.length] as Step<Literal>;
      const columns = 'SqlQuery' in operation || 'SqlExecute' in operation ? values.columnNames() : undefined;
      outcomes.push({ count, columns, rows: values.takeRows() });
    };
    executor.run(
      { route: this.route, shape, caller, transaction: NO_TRANSACTION },
      { format: Format.Values, afterStep, admit: this.#admit },
    );
    return outcomes;
  }

  explain(operation: Operation<Literal>, { access }: Caller): Explanation {
    const { engine, schema } = this.database;
    const [step] = JSON.parse(this.#load([{ operation }])) as [Step<Slot>];
    const { sql, steps, full_scan } = engine.meter.uninterrupted(() =>
      explainOperation(step.operation, { engine, schema, access }),
    );
    return { sql, steps, fullScan: full_scan };
  }

  prepare(step: Step<Literal>, access: Access = this.database.embeddedAccess.full): void {
    const { programs } = this.database;
    const { shape } = separate([step]);
    if (!programs.find(this.route, shape, access)) programs.pin(this.route, shape, access);
  }

  #load(steps: readonly Step<Literal>[]): string {
    if (this.database.executor.isBusy) {
      throw failure('INVALID_QUERY', 'A validator, sanitizer or check cannot use the database.');
    }
    const { shape, literals } = separate(steps);
    this.database.engine.values.load(literals);
    return shape;
  }
}
