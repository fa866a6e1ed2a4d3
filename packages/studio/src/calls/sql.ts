import { z } from 'zod';
import { hasCode } from '#schema';
import { Identifiers, SQL_EXECUTE, SQL_QUERY, startsAsWrite } from '#transfer';
import { EXPLAIN } from '../remote/steps.ts';
import { textOf } from '../remote/values.ts';
import { defineCall } from './define.ts';

export interface Plan {
  /** What it is the plan of, where a request has several. */
  title?: string;
  sql: string;
  steps: string[];
  fullScan: boolean;
}

export interface SqlResult {
  columns: string[];
  rows: (string | null)[][];
  /** Null for a statement that only reads. */
  changed: number | null;
  notes: string[];
}

/** Gives null for a statement that writes. A WITH can lead to a write, and the canister then names the method to use. */
async function unlessWrite<Result>(sql: string, query: () => Promise<Result>): Promise<Result | null> {
  try {
    return startsAsWrite(sql) ? null : await query();
  } catch (error) {
    if (hasCode(error, 'INVALID_QUERY') && error.message.includes(SQL_EXECUTE.name)) return null;
    throw error;
  }
}

/** Without `mayWrite`, a statement that writes is not run, and the result is null. The page then asks the user. */
export const runSql = defineCall(
  z.object({ sql: z.string(), mayWrite: z.boolean() }),
  async ({ sql, mayWrite }, { messenger }): Promise<SqlResult | null> => {
    const notes: string[] = [];
    const identifiers = new Identifiers(messenger, sql, (note) => notes.push(note));
    const request = { sql: await identifiers.storedSql([]), params: [] };
    const read = await unlessWrite(sql, () => messenger.call(SQL_QUERY, request));
    if (!read && !mayWrite) return null;
    const outcome = read ?? (await messenger.call(SQL_EXECUTE, request));
    return {
      columns: outcome.columns.map(({ name }) => name),
      rows: (await identifiers.readableRows(outcome)).map((cells) => cells.map(textOf)),
      changed: read ? null : Number(outcome.count),
      notes,
    };
  },
);

export const explainSql = defineCall(
  z.object({ sql: z.string() }),
  async ({ sql }, { messenger }): Promise<Plan> => {
    const request = { sql: await new Identifiers(messenger, sql, () => undefined).storedSql([]), params: [] };
    const plan =
      (await unlessWrite(sql, () => messenger.call(EXPLAIN, { SqlQuery: request }))) ??
      (await messenger.call(EXPLAIN, { SqlExecute: request }));
    return { sql: plan.sql, steps: plan.steps, fullScan: plan.full_scan };
  },
);
