import type { DeleteBehavior } from '#query';
import type { ForeignKeyDef, Right, TableDef } from '#schema';
import type { RowReach } from '../../access/access.ts';
import type { Rights } from '../access/rights.ts';

/** What a delete does about the rows that refer, by one key, to a deleted row. */
export interface Edge {
  readonly key: ForeignKeyDef;
  /** `defer` leaves them, for the batch or the transaction to mend before it ends. */
  readonly action: 'refuse' | 'defer' | 'cascade' | 'setNull';
  /** The right that the action takes, if any. */
  readonly right: Right | undefined;
  /** The referring rows that the caller may treat so. Any other makes the delete fail. */
  readonly reach: RowReach;
}

export interface DeleteReach {
  /** The tables that may lose rows, starting with the one that was named. */
  readonly tables: readonly TableDef[];
  readonly edges: readonly Edge[];
}

function actionFor({ onDelete, deferred }: ForeignKeyDef, behavior: DeleteBehavior): Edge['action'] {
  if ('Restrict' in behavior || onDelete === 'restrict') return 'refuse';
  if (onDelete === 'noAction') return 'Cascade' in behavior ? 'cascade' : deferred ? 'defer' : 'refuse';
  return onDelete;
}

/**
 * A deferred key lets a caller put another row in a parent's place, and so adopt its children. It may do that only to
 * rows that it can read whole, and could have got out of the way by an update or a delete.
 */
function deferrable(rights: Rights, table: TableDef): RowReach {
  const read = rights.masks(table) ? 'none' : rights.reach(table, 'read');
  const writes = [rights.reach(table, 'update'), rights.reach(table, 'delete')];
  if (read === 'none' || writes.every((reach) => reach === 'none')) return 'none';
  return read === 'all' && writes.includes('all') ? 'all' : 'some';
}

export function reachOfDelete(rights: Rights, root: TableDef, behavior: DeleteBehavior): DeleteReach {
  const tables = new Set([root]);
  const edges: Edge[] = [];
  for (const table of tables) {
    for (const key of table.referencedBy) {
      const action = actionFor(key, behavior);
      if (action === 'defer') {
        edges.push({ key, action, right: undefined, reach: deferrable(rights, key.table) });
        continue;
      }
      const right = action === 'refuse' ? undefined : action === 'cascade' ? 'delete' : 'update';
      const reach = right ? rights.reach(key.table, right) : 'none';
      edges.push({ key, action, right, reach });
      if (action === 'cascade' && reach !== 'none') tables.add(key.table);
    }
  }
  return { tables: [...tables], edges };
}

export const canBeNull = ({ columns }: ForeignKeyDef): boolean => columns.some((column) => column.nullable);

interface Turn {
  readonly table: TableDef;
  readonly cut: readonly ForeignKeyDef[];
}

/**
 * The tables in an order that puts referring rows first, each with the keys that still point at it when its turn comes.
 * Those are where a cycle is cut, so keys that can be made NULL are preferred.
 */
export function deletionOrder({ tables }: DeleteReach): Turn[] {
  const left = new Set(tables);
  const order: Turn[] = [];
  for (;;) {
    const choices = [...left].map((table) => ({
      table,
      cut: table.referencedBy.filter((key) => key.table !== table && left.has(key.table)),
    }));
    const next =
      choices.find(({ cut }) => cut.length === 0) ??
      choices.find(({ cut }) => cut.every(canBeNull)) ??
      choices[0];
    if (!next) return order;
    order.push(next);
    left.delete(next.table);
  }
}
