import type { DeleteBehavior } from '#query';
import type { ForeignKeyDef, Right, TableDef } from '#schema';
import type { RowReach } from '../../access/access.ts';
import type { Rights } from '../access/rights.ts';

/** What a delete does about the rows that refer, by one key, to a deleted row. */
export interface Edge {
  readonly key: ForeignKeyDef;
  readonly action: 'refuse' | 'cascade' | 'setNull';
  /** The right that the action takes, if any. */
  readonly right: Right | undefined;
  /** The referring rows that the caller has that right over. Any other makes the delete fail. */
  readonly reach: RowReach;
}

export interface DeleteReach {
  /** The tables that may lose rows, starting with the one that was named. */
  readonly tables: readonly TableDef[];
  readonly edges: readonly Edge[];
}

function actionFor({ onDelete }: ForeignKeyDef, behavior: DeleteBehavior): Edge['action'] {
  if ('Restrict' in behavior || onDelete === 'restrict') return 'refuse';
  if (onDelete === 'noAction') return 'Cascade' in behavior ? 'cascade' : 'refuse';
  return onDelete;
}

export function reachOf(rights: Rights, root: TableDef, behavior: DeleteBehavior): DeleteReach {
  const tables = new Set([root]);
  const edges: Edge[] = [];
  for (const table of tables) {
    for (const key of table.referencedBy) {
      const action = actionFor(key, behavior);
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
