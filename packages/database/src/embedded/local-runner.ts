import { Format } from '#engine';
import type { Operation, Step } from '#query';
import { failure, type Literal, type Outcome, type Slot } from '#schema';
import type { Caller } from '../access/caller.ts';
import type { Database } from '../database.ts';
import { NO_TRANSACTION } from '../execution/executor.ts';
import { Route } from '../execution/program-cache.ts';
import { explainOperation } from '../plan/planner.ts';
import { separate } from './shape.ts';

export interface Explanation {
  readonly sql: string;
  readonly steps: readonly string[];
  readonly fullScan: boolean;
}

/** Runs requests that JavaScript in the database's own process has built. */
export class LocalRunner {
  readonly database: Database;
  readonly #route = new Route((shape) => JSON.parse(shape) as Step<Slot>[]);

  constructor(database: Database) {
    this.database = database;
  }

  run(steps: readonly Step<Literal>[], caller: Caller): Outcome[] {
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
      { route: this.#route, shape, caller, transaction: NO_TRANSACTION },
      { format: Format.Values, afterStep },
    );
    return outcomes;
  }

  explain(operation: Operation<Literal>, { access }: Caller): Explanation {
    const { engine, schema } = this.database;
    const [step] = JSON.parse(this.#load([{ operation }])) as [Step<Slot>];
    const { sql, steps, full_scan } = explainOperation(step.operation, { engine, schema, access });
    return { sql, steps, fullScan: full_scan };
  }

  prepare(step: Step<Literal>): void {
    const { programs, embeddedAccess } = this.database;
    programs.pin(this.#route, separate([step]).shape, embeddedAccess.full);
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
