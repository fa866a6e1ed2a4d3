import type { Operation, Query, Step } from '#query';
import type { Cell, Literal, Slot } from '#schema';
import type { Caller } from '../access/caller.ts';
import type { Database } from '../database.ts';
import { separate } from '../embedded/shape.ts';
import type { QueryPlan } from '../plan/explain.ts';
import { explainOperation } from '../plan/planner.ts';
import { JsonReply } from './json-reply.ts';
import { queryFor, type JsonSelect } from './json-select.ts';

/** Takes the place of a reply, and keeps the plan of each read that it is asked for. None is run, so each has no rows. */
export class ExplainingReply extends JsonReply {
  readonly plans: QueryPlan[] = [];
  readonly #database: Database;
  readonly #caller: Caller;

  constructor(database: Database, caller: Caller) {
    super(database, caller);
    this.#database = database;
    this.#caller = caller;
  }

  override addRows(select: JsonSelect, operationFor: (query: Query<Literal>) => Operation<Literal>): number {
    return this.read(operationFor(queryFor(select, []))).length;
  }

  override read(operation: Operation<Literal>): Cell[][] {
    const { engine, schema } = this.#database;
    const { shape, literals } = separate([{ operation }]);
    engine.values.load(literals);
    const [step] = JSON.parse(shape) as [Step<Slot>];
    this.plans.push(explainOperation(step.operation, { engine, schema, access: this.#caller.access }));
    return [];
  }
}
