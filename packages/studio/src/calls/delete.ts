// A delete's count includes the rows that its cascades take, so it cannot tell whether each chosen row went.
import { z } from 'zod';
import { myPermissions, type Messenger } from '#client';
import { failure, hasCode, LIMITS } from '#schema';
import type { Filter } from '#schema/filters';
import type { WireOutcome } from '#transfer';
import { select, write, type WireStep } from '../remote/steps.ts';
import { inTransaction } from '../remote/transaction.ts';
import { keyCell, keyFilter, Values } from '../remote/values.ts';
import type { Table } from '../session.ts';
import { defineCall } from './define.ts';

interface Group {
  readonly filter: Filter<unknown>;
  readonly size: number;
}

const notAllReached = (): Error =>
  failure('PRECONDITION_FAILED', 'A row is gone already, or you may not delete it. Nothing was deleted.');

/** As few filters as the limits allow: rows that refer to each other, or give the right over each other, must go in one step. */
function groupsOf(table: Table, keys: readonly Values[]): Group[] {
  const [column, ...others] = table.primaryKey;
  if (column !== undefined && others.length === 0)
    return [{ filter: { In: [column, keys.map((key) => keyCell(table, key, column))] }, size: keys.length }];
  const most = Math.floor(LIMITS.filterConditions / table.primaryKey.length);
  return Array.from({ length: Math.ceil(keys.length / most) }, (_, index) => {
    const some = keys.slice(index * most, (index + 1) * most);
    return { filter: { AnyOf: some.map((key) => keyFilter(table, key)) }, size: some.length };
  });
}

const deletion = ({ name, primaryKey }: Table, { filter }: Group): WireStep => ({
  operation: {
    Delete: { table: name, filter, behavior: { Declared: null }, returning: { Columns: primaryKey } },
  },
});

/** With the right over all rows, each row that exists goes. This needs no transaction, whose size would limit the cascades. */
async function deleteExisting(messenger: Messenger, table: Table, groups: Group[]): Promise<WireOutcome[]> {
  const checks = groups.map(({ filter, size }) => ({
    operation: select(table.name, table.primaryKey, { filter }),
    expect: { min: size },
  }));
  try {
    const outcomes = await write(messenger, [...checks, ...groups.map((group) => deletion(table, group))]);
    return outcomes.slice(checks.length);
  } catch (error) {
    throw hasCode(error, 'PRECONDITION_FAILED') ? notAllReached() : error;
  }
}

/** A policy passes over the rows that it protects, and only the rows that the delete returns show that. */
function deleteAllowed(messenger: Messenger, table: Table, groups: Group[]): Promise<WireOutcome[]> {
  const steps = groups.map((group) => deletion(table, group));
  return inTransaction(messenger, async (transaction) => {
    const outcomes = await write(messenger, steps, transaction);
    if (groups.some(({ size }, index) => outcomes[index]?.rows.length !== size)) throw notAllReached();
    return outcomes;
  });
}

/** Deletes all of these rows, or none. Its count includes the rows that their foreign keys delete with them. */
export const deleteRows = defineCall(
  z.object({ table: z.string(), keys: z.array(Values).min(1) }),
  async ({ table: name, keys }, session) => {
    if (keys.length > LIMITS.batchLength)
      throw failure('LIMIT_EXCEEDED', `Delete at most ${LIMITS.batchLength} rows at a time, or use SQL.`);
    const { messenger } = session;
    const table = await session.table(name);
    const groups = groupsOf(table, keys);
    const { tables } = await myPermissions(messenger);
    const reachesAll = tables.some((rights) => rights.table === name && rights.allRows.includes('delete'));
    const outcomes = await (reachesAll ? deleteExisting : deleteAllowed)(messenger, table, groups);
    return { rows: outcomes.reduce((sum, { count }) => sum + Number(count), 0) };
  },
);
