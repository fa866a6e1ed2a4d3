import type { ValueEngine } from '#engine';
import type { Changes, Operation } from '#query';
import type { Slot, TableDef } from '#schema';
import { Rights } from './access/rights.ts';
import type { PlanContext } from './contexts.ts';
import type { PlainRun, Plan } from './plan.ts';
import type { Prepared } from './sql/prepared.ts';

/** An operation, compiled. */
export interface Compiled {
  /** The statement that finds its rows: it is prepared ahead, and `explain` shows it. */
  readonly main: Prepared;
  readonly run: Plan['run'];
  readonly assembled?: Plan['assembled'];
  readonly plain?: PlainRun | undefined;
}

export const onlyStatement = (main: Prepared): Compiled => ({
  main,
  run: (format, context) => main.run(format, context),
  plain: { main },
});

/** What plans need of the change log, where the schema has one. */
export interface LogReader {
  compileChanges(planning: Planning, request: Changes<Slot>): Compiled;
  /** The tables whose writes move a feed's version. */
  idsBehind(table: TableDef, isGranted: boolean): number[];
  /** Refuses a raw statement that the log would miss a part of. */
  checkRawWrite(sql: string): void;
}

/** What plans need of the canister's place in a cluster, where the schema has a sharded table. */
export interface ShardGuard {
  /** Makes a plan fail unless this canister owns the rows that it can reach. */
  guard(planning: Planning, operation: Operation<Slot>, compiled: Compiled, writes: boolean): Compiled;
}

export type PlanningContext = PlanContext & {
  readonly log?: LogReader | undefined;
  readonly shard?: ShardGuard | undefined;
};

/** What the parts of one operation share while it is compiled. */
export class Planning {
  readonly rights: Rights;
  readonly values: ValueEngine;
  readonly statements: Prepared[] = [];
  readonly counted: TableDef[] = [];
  conditions = 0;
  fallibleConditions = 0;
  relations = 0;

  constructor(readonly context: PlanningContext) {
    this.rights = new Rights(context);
    this.values = context.engine.values;
  }

  dispose(): void {
    for (const statement of this.statements) statement.dispose();
  }
}
