import type { ValueEngine } from '#engine';
import { failure, LIMITS } from '#schema';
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

const LIMITED = {
  filterDepth: 'levels of filters, one inside another',
  filterConditions: 'conditions. Use a list (In) for many values of one column',
  relationDepth: 'levels of relations',
  relations: 'relations',
  joins: 'joins',
  resultColumns: 'columns in its result',
  jsonPathLength: 'characters in a JSON path',
  sqlParameters: 'parameters. Bind many values as one JSON array, and read it with json_each',
  sqlProgramSize: "instructions in SQLite's program. Use fewer literals, or split the statement",
} as const;

export function checkLimit(limit: keyof typeof LIMITED, amount: number): void {
  if (amount <= LIMITS[limit]) return;
  throw failure('LIMIT_EXCEEDED', `An operation may have at most ${LIMITS[limit]} ${LIMITED[limit]}.`);
}

/** What the parts of one operation share while it is compiled. */
export class Planning {
  readonly rights: Rights;
  readonly values: ValueEngine;
  readonly statements: Prepared[] = [];
  conditions = 0;
  relations = 0;

  constructor(readonly context: PlanContext) {
    this.rights = new Rights(context.schema, context.access);
    this.values = context.engine.values;
  }

  dispose(): void {
    for (const statement of this.statements) statement.dispose();
  }
}
