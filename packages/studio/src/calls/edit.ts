import { z } from 'zod';
import { remoteMethod } from '#client';
import { METHODS } from '#protocol';
import { failure, hasCode, LIMITS } from '#schema';
import type { Filter } from '#schema/filters';
import { select, write } from '../remote/steps.ts';
import { cellOf, columnNamed, columnNames, keyCell, keyFilter, Values, versionOf } from '../remote/values.ts';
import type { Table } from '../session.ts';
import { defineCall } from './define.ts';

const BEGIN = remoteMethod<bigint>(METHODS.beginTransaction);
const COMMIT = remoteMethod<null>(METHODS.commit);
const ROLLBACK = remoteMethod<null>(METHODS.rollback);

const changedMeanwhile = (): Error =>
  failure(
    'CONFLICT',
    'Someone has changed or deleted this row since you read it, so your edit was not saved.',
  );

/** A column that is left out gets its default. */
export const insertRow = defineCall(
  z.object({ table: z.string(), values: Values }),
  async ({ table: name, values }, session) => {
    const table = await session.table(name);
    const cells = values.map(([column, text]) => cellOf(columnNamed(table, column), text));
    const Insert = { table: name, columns: values.map(([column]) => column), rows: [cells] };
    await write(session.messenger, [{ operation: { Insert } }]);
    return null;
  },
);

/**
 * Changes a row only if it is still as `version` says. The row is read in the same transaction, whose commit fails
 * if it changes after that. A filter on the old values would save two calls, but equality is not exact for every kind.
 */
export const updateRow = defineCall(
  z.object({ table: z.string(), key: Values, version: z.string(), changes: Values.min(1) }),
  async ({ table: name, key, version, changes: texts }, session) => {
    const { messenger } = session;
    const table = await session.table(name);
    const filter = keyFilter(table, key);
    const changes = texts.map(
      ([column, text]) => [column, { Set: cellOf(columnNamed(table, column), text) }] as const,
    );
    const steps = [
      { operation: select(name, columnNames(table), { filter }) },
      { operation: { Update: { table: name, filter, changes } } },
    ];
    const transaction = await messenger.call(BEGIN);
    try {
      const [before, updated] = await write(messenger, steps, transaction);
      const [cells] = before?.rows ?? [];
      if (!cells || versionOf(cells) !== version) throw changedMeanwhile();
      if (updated?.count === 0n) throw failure('ACCESS_DENIED', 'You may read this row, but not change it.');
    } catch (error) {
      // If this fails, the transaction expires.
      await messenger.call(ROLLBACK, transaction).catch(() => null);
      throw error;
    }
    return messenger.call(COMMIT, transaction).catch((error: unknown) => {
      throw hasCode(error, 'CONFLICT') ? changedMeanwhile() : error;
    });
  },
);

/** Rows that refer to each other can be deleted only in one step. A list can name them if the key is one column. */
function deletions(table: Table, keys: readonly Values[]): { filter: Filter<unknown>; rows: number }[] {
  const [column, ...others] = table.primaryKey;
  if (column === undefined || others.length > 0)
    return keys.map((key) => ({ filter: keyFilter(table, key), rows: 1 }));
  const cells = keys.map((key) => keyCell(table, key, column));
  return [{ filter: { In: [column, cells] }, rows: keys.length }];
}

/** One call, so a failure deletes nothing. Its count includes the rows that their foreign keys delete with them. */
export const deleteRows = defineCall(
  z.object({ table: z.string(), keys: z.array(Values).min(1) }),
  async ({ table: name, keys }, session) => {
    if (keys.length > LIMITS.batchLength)
      throw failure('LIMIT_EXCEEDED', `Delete at most ${LIMITS.batchLength} rows at a time, or use SQL.`);
    const table = await session.table(name);
    const steps = deletions(table, keys).map(({ filter, rows }) => ({
      operation: { Delete: { table: name, filter, behavior: { Declared: null } } },
      expect: { min: rows },
    }));
    try {
      const outcomes = await write(session.messenger, steps);
      return { rows: outcomes.reduce((sum, { count }) => sum + Number(count), 0) };
    } catch (error) {
      if (!hasCode(error, 'PRECONDITION_FAILED')) throw error;
      throw failure(error.code, 'A row is gone already, or you may not delete it. Nothing was deleted.');
    }
  },
);
