import type { Format } from '#engine';
import type { Update } from '#query';
import {
  CisternError,
  followsUpdates,
  type BaseValue,
  type ColumnDef,
  type IndexDef,
  type Slot,
} from '#schema';
import { ALWAYS, updateChecks } from '../access/write-checks.ts';
import type { RunContext } from '../contexts.ts';
import type { Compiled, Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { where } from '../sql/text.ts';
import { assignedValues, setClause, writableNamed } from './assignments.ts';
import { cleanSlot, needsJavaScript } from './column-rules.ts';
import { blameSum, newValue, type Change } from './new-values.ts';
import { hasPackedKey } from './packed-keys.ts';
import { blameForeignKey, blameReferrer, isBrokenReference } from './references.ts';
import { checkedRows, claimOf, selectRows } from './selection.ts';
import { mayBePassingClash, shiftOrder } from './shifts.ts';
import { verb, writeStatement, type StatementOptions, type WriteStatement } from './write-statement.ts';

/** `target` is the index by which an upsert finds its row, if that is partial or ignores case. */
export function compileUpdate(planning: Planning, update: Update<Slot>, target?: IndexDef): Compiled {
  const { rights, values } = planning;
  const table = rights.table(update.table);
  // An overflow, or a rule that the result breaks, tells the caller what was there.
  const isRelative = update.changes.some(([, change]) => !('Set' in change));
  const reading = update.returning
    ? 'returning rows'
    : isRelative
      ? 'adding, subtracting or appending'
      : undefined;
  const names = update.changes.map(([name]) => name);
  const selection = selectRows(planning, table, 'update', update.filter, reading, names, target);
  const { source } = selection;
  const builder = selection.builder.fork();

  const columns = writableNamed(source, names);
  const newValues = new Map<ColumnDef, string>();
  const slots = new Map<ColumnDef, Slot>();
  const sums = new Map<ColumnDef, Change>();
  update.changes.forEach(([, change], index) => {
    const column = columns[index] as ColumnDef;
    newValues.set(column, newValue(builder, source, column, change));
    if ('Set' in change) slots.set(column, change.Set);
    else sums.set(column, change);
  });
  const scripted = [...slots].filter(([column]) => needsJavaScript(column));

  const assigned = assignedValues(builder, source, newValues);
  const isJudged = !rights.isAboveRules(table, 'update');
  const { isReadable } = selection;
  const checks = isJudged
    ? updateChecks(rights, {
        source,
        values: assigned,
        given: new Map(columns.map((column) => [column, ALWAYS])),
        consulted: [...sums.keys()],
        isReadable,
      })
    : [];
  const options: StatementOptions = {
    right: 'update',
    returning: update.returning,
    derived: isRelative
      ? [...sums.keys()].filter(({ sanitizers, validators }) => sanitizers.length + validators.length > 0)
      : undefined,
    appends: isRelative && [...sums.values()].some((change) => 'Append' in change),
    judgeCorrection: (row, column, value) =>
      updateChecks(rights, {
        source: row,
        values: new Map([[column, value]]),
        given: new Map([[column, ALWAYS]]),
        consulted: [],
        isReadable,
      }),
    isSecret: !rights.mayDisclose(source, 'update', isReadable),
  };
  const updating = (
    by: Builder,
    values: ReadonlyMap<ColumnDef, string>,
    conditions: readonly string[],
    more?: Partial<StatementOptions>,
  ): WriteStatement =>
    writeStatement(
      by,
      `${verb(planning, 'UPDATE', table)} ${source.from} ${setClause(source, values)}${where(conditions)}`,
      table,
      more ? { ...options, ...more } : options,
    );
  const write = updating(builder, assigned, checkedRows(selection, checks));

  let inOrder: WriteStatement | undefined;
  /** The same update a row at a time, for when SQLite's own order makes two rows clash on the way. */
  const runInOrder = (format: Format, context: RunContext): number => {
    if (!inOrder) {
      const one = new Builder(planning);
      const changes = new Map(
        update.changes.map(([, change], index) => [
          columns[index] as ColumnDef,
          newValue(one, source, columns[index] as ColumnDef, change),
        ]),
      );
      const moved = (by: Builder): Map<ColumnDef, string> =>
        new Map([...sums].map(([column, change]) => [column, newValue(by, source, column, change)]));
      const row = hasPackedKey(source, `(${one.input(0)} ->> '$')`);
      inOrder = updating(one, assignedValues(one, source, changes), [row], {
        turns: shiftOrder(selection, moved),
      });
    }
    const count = inOrder.run(format, context);
    if (!write.assembled && !inOrder.assembled?.hasRows) values.reply.addCount(format, count);
    return count;
  };
  const claim = claimOf(selection);

  const blame = (error: unknown, context: RunContext): Error | undefined => {
    const isUnnamed =
      error instanceof CisternError && error.code === 'INVALID_VALUE' && error.column === undefined;
    if (!isBrokenReference(error)) return isUnnamed ? blameSum(selection, sums, context) : undefined;
    const given = (column: ColumnDef): BaseValue => {
      const slot = slots.get(column);
      return slot ? values.read(slot, column) : null;
    };
    const referring = table.referencedBy.filter((key) =>
      key.targetColumns.some((column) => columns.includes(column)),
    );
    const staying = referring.filter((key) => !followsUpdates(key));
    const broken = blameForeignKey(planning, table, given, context);
    return broken ?? (referring.length > 0 ? blameReferrer(selection, staying, context) : undefined);
  };

  return {
    main: write.main,
    assembled: write.assembled,
    plain: write.isPlain && scripted.length === 0 ? { main: write.main, claim: claim.statement } : undefined,
    run: (format, context) => {
      if (scripted.length > 0)
        for (const [column, slot] of scripted) cleanSlot(planning.context.engine, column, slot);
      claim(context);
      try {
        try {
          return write.run(format, context);
        } catch (error) {
          if (!mayBePassingClash(error, table, sums)) throw error;
          return runInOrder(format, context);
        }
      } catch (error) {
        throw blame(error, context) ?? error;
      }
    },
  };
}
