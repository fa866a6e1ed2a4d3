import type { Delete, DeleteBehavior, Select } from '#query';
import type { Slot } from '#schema';
import type { Compiled, Planning } from '../planning.ts';
import { Source } from '../sql/source.ts';
import { toError } from '../sql/text.ts';
import { compileCascade } from './cascade.ts';
import { guardOf } from './delete-guards.ts';
import { reachOfDelete, type DeleteReach } from './delete-reach.ts';
import { isBrokenReference, stillReferenced } from './references.ts';
import { claimOf, rowsOf, selectRows, type Selection } from './selection.ts';
import { withReturning } from './write-statement.ts';

/** A delete that changes no referring row: one statement, after a look at each key. */
function compilePlain(selection: Selection, { edges }: DeleteReach, returning?: Select): Compiled {
  const { table } = selection.source;
  const fields = returning ? Source.unaliased(table).chosen(returning) : [];
  const main = withReturning(selection.builder.fork(), `DELETE ${rowsOf(selection)}`, table, fields);
  const guards = edges
    .filter(({ reach }) => reach !== 'all')
    .map((edge) => guardOf(edge, selection, () => []));
  const claim = claimOf(selection);
  return {
    main,
    plain: { main, claim: claim.statement, before: guards.map(({ obstacle }) => obstacle) },
    run: (format, context) => {
      claim(context);
      for (const { check } of guards) check(context);
      return main.run(format, context);
    },
  };
}

export function deleteRows(
  planning: Planning,
  selection: Selection,
  behavior: DeleteBehavior,
  returning?: Select,
): Compiled {
  const { table } = selection.source;
  const reach = reachOfDelete(planning.rights, table, behavior);
  // A mask may look at rows that are deleted, so masked rows are read before they go.
  const returnsMasked = returning !== undefined && planning.rights.masks(table);
  const isPlain =
    !returnsMasked &&
    reach.edges.every(
      ({ key, action, reach }) => (reach === 'none' || action === 'defer') && key.table !== table,
    );
  const { main, run, assembled, plain } = isPlain
    ? compilePlain(selection, reach, returning)
    : compileCascade(planning, selection, reach, returning);
  return {
    main,
    assembled,
    plain,
    run: (format, context) => {
      try {
        return run(format, context);
      } catch (error) {
        // From a table that has no class.
        throw isBrokenReference(error) ? toError(stillReferenced(table)) : error;
      }
    },
  };
}

export function compileDelete(
  planning: Planning,
  { table, filter, behavior, returning }: Delete<Slot>,
): Compiled {
  const selection = selectRows(
    planning,
    planning.rights.table(table),
    'delete',
    filter,
    returning && 'returning rows',
  );
  return deleteRows(planning, selection, behavior, returning);
}
