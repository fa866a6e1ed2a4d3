import type { Param } from '#engine';
import { NULL } from '#schema';
import type { PlanContext, RunContext } from './contexts.ts';
import { Prepared } from './sql/prepared.ts';

export interface QueryPlan {
  readonly sql: string;
  /** SQLite's plan, a step to a line, indented by depth. */
  readonly steps: string[];
  readonly full_scan: boolean;
}

const NO_RUN: RunContext = {
  inTransaction: false,
  caller: () => NULL,
  firstKey: () => undefined,
  keysTaken: () => undefined,
};

/** EXPLAIN has no row to bind, so a row's cells become NULL. A filter's values stay, as they can change the plan. */
const withoutRows = (param: Param): Param =>
  param.from === 'slot' || param.from === 'argument' || param.from === 'constant'
    ? param
    : { from: 'constant', literal: NULL };

/** Whether a step reads a whole stored table or index, rather than the rows that an earlier step made. */
function hasFullScan(details: readonly string[]): boolean {
  const made = new Set(details.map((detail) => /^(?:CO-ROUTINE|MATERIALIZE) (.*)/.exec(detail)?.[1]));
  return details.some((detail) => {
    const [, how, name, rest = ''] =
      /^(SCAN|SEARCH) (.*?)( USING .*| VIRTUAL TABLE .*| LEFT-JOIN| EXISTS.*)?$/.exec(detail) ?? [];
    if (name === undefined || made.has(name) || /CONSTANT ROWS?$|VALUES CLAUSE$|^\(subquery-/.test(name))
      return false;
    return how === 'SCAN' ? !rest.includes('VIRTUAL TABLE') : rest.includes('AUTOMATIC');
  });
}

export function explain({ spec: { sql, params }, args }: Prepared, context: PlanContext): QueryPlan {
  const statement = new Prepared(
    context,
    { sql: `EXPLAIN QUERY PLAN ${sql}`, params: params.map(withoutRows) },
    args,
  );
  try {
    const rows = statement.rows(NO_RUN) as [id: bigint, parent: bigint, unused: bigint, detail: string][];
    const indents = new Map<bigint, string>();
    const steps = rows.map(([id, parent, , detail]) => {
      const indent = indents.get(parent) ?? '';
      indents.set(id, `${indent}  `);
      return indent + detail;
    });
    return { sql, steps, full_scan: hasFullScan(rows.map(([, , , detail]) => detail)) };
  } finally {
    statement.dispose();
  }
}
