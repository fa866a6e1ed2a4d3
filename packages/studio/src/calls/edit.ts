import { z } from 'zod';
import { failure, hasCode } from '#schema';
import { select, write } from '../remote/steps.ts';
import { inTransaction } from '../remote/transaction.ts';
import { cellOf, columnNamed, columnNames, keyFilter, Values, versionOf } from '../remote/values.ts';
import { defineCall } from './define.ts';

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
    try {
      return await inTransaction(messenger, async (transaction) => {
        const [before, updated] = await write(messenger, steps, transaction);
        const [cells] = before?.rows ?? [];
        if (!cells || versionOf(cells) !== version) throw changedMeanwhile();
        if (updated?.count === 0n)
          throw failure('ACCESS_DENIED', 'You may read this row, but not change it.');
        return null;
      });
    } catch (error) {
      throw hasCode(error, 'CONFLICT') ? changedMeanwhile() : error;
    }
  },
);
