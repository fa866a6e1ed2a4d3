import type { UpdateOrInsert } from '#query';
import type { Slot } from '#schema';
import { chain } from '../filters/filter.ts';
import type { Compiled, Planning } from '../planning.ts';
import { cleanSlot } from './column-rules.ts';
import { compileInsert } from './insert.ts';
import { rowsOf, selectRows } from './selection.ts';
import { compileUpdate } from './update.ts';

/** An upsert whose update has values of its own. Only the half that runs is judged by its policies and rules. */
export function compileUpdateOrInsert(planning: Planning, upsert: UpdateOrInsert<Slot>): Compiled {
  const { filter, returning, changes, columns, rows } = upsert;
  const table = planning.rights.table(upsert.table);
  const update = compileUpdate(planning, upsert);
  const insert = compileInsert(planning, { table: table.name, columns, rows, returning });
  const reads = returning !== undefined || changes.some(([, change]) => !('Set' in change));
  const selection = selectRows(planning, table, 'update', filter, reads ? 'this upsert' : undefined);
  const existing = selection.builder.build(`SELECT 1 ${rowsOf(selection)} LIMIT 1`);

  // The row is stored as its sanitizers leave it, so it must be sought that way too.
  const sanitized = chain(filter ? [filter] : [], true).flatMap((term) => {
    const column = 'Eq' in term ? table.column.get(term.Eq[0]) : undefined;
    return column && column.sanitizers.length > 0 && 'Eq' in term ? [[column, term.Eq[1]] as const] : [];
  });

  return {
    main: update.main,
    run: (format, context) => {
      for (const [column, slot] of sanitized) cleanSlot(planning.values, column, slot);
      const { run, assembled } = existing.findsRow(context) ? update : insert;
      const count = run(format, context);
      if (assembled && !assembled.hasRows) planning.values.reply.addCount(format, count);
      return count;
    },
  };
}
