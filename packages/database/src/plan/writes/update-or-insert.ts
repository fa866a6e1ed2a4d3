import type { UpdateOrInsert } from '#query';
import { targetedIndexes, type IndexDef, type Slot, type TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import { chain } from '../filters/filter.ts';
import type { Compiled, Planning } from '../planning.ts';
import { cleanSlot } from './column-rules.ts';
import { compileInsert } from './insert.ts';
import { rowsOf, selectRows } from './selection.ts';
import { compileUpdate } from './update.ts';

/** The index whose columns the conditions give values to, if it finds other rows than they would by themselves. */
function targetOf(table: TableDef, terms: readonly Filter<Slot>[]): IndexDef | undefined {
  const columns = terms.flatMap((term) => ('Eq' in term ? (table.column.get(term.Eq[0]) ?? []) : []));
  const [index, other] = columns.length === terms.length ? targetedIndexes(table, columns) : [];
  return !other && (index?.where !== undefined || index?.ignoreCase) ? index : undefined;
}

/** An upsert whose update has values of its own. Only the half that runs is judged by its policies and rules. */
export function compileUpdateOrInsert(planning: Planning, upsert: UpdateOrInsert<Slot>): Compiled {
  const { filter, returning, changes, columns, rows } = upsert;
  const table = planning.rights.table(upsert.table);
  const terms = chain(filter ? [filter] : [], true);
  const target = targetOf(table, terms);
  const update = compileUpdate(planning, upsert, target);
  const insert = compileInsert(planning, { table: table.name, columns, rows, returning });
  const reads = returning !== undefined || changes.some(([, change]) => !('Set' in change));
  const selection = selectRows(
    planning,
    table,
    'update',
    filter,
    reads ? 'this upsert' : undefined,
    undefined,
    target,
  );
  const existing = selection.builder.build(`SELECT 1 ${rowsOf(selection)} LIMIT 1`);

  // The row is stored as its sanitizers leave it, so it must be sought that way too.
  const sanitized = terms.flatMap((term) => {
    const column = 'Eq' in term ? table.column.get(term.Eq[0]) : undefined;
    return column && column.sanitizers.length > 0 && 'Eq' in term ? [[column, term.Eq[1]] as const] : [];
  });

  return {
    main: update.main,
    run: (format, context) => {
      for (const [column, slot] of sanitized) cleanSlot(planning.context.engine, column, slot);
      const { run, assembled } = existing.findsRow(context) ? update : insert;
      const count = run(format, context);
      if (assembled && !assembled.hasRows) planning.values.reply.addCount(format, count);
      return count;
    },
  };
}
