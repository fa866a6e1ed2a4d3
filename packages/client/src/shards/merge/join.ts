import type { JoinQuery, ValueCell } from '#query';
import type { Literal, SchemaDef } from '#schema';
import { JoinedTables } from './joined-tables.ts';
import { cutWindow, mergeSorted, orderOfCells, orderTerms, windowOfShard } from './order.ts';
import { question, type MergePlan } from './plan.ts';

/** A join has no cursors, so each shard also returns the columns of the order, which is made total. */
export function planJoin(
  schema: SchemaDef,
  query: JoinQuery<Literal>,
  cells: readonly ValueCell[],
): MergePlan {
  const tables = new JoinedTables(schema, query);
  const terms = orderTerms(query.order_by, query.distinct ? query.columns : tables.keys());
  // A distinct query gains no column, so a shard refuses an order that it does not return, as one database does.
  const added = query.distinct
    ? []
    : terms.map(([name]) => name).filter((name) => !query.columns.includes(name));
  const columns = [...query.columns, ...added];
  const allCells = [...cells, ...added.map((name) => ({ ...tables.column(name), nullable: true }))];
  const order = orderOfCells(terms, columns, allCells);
  return {
    questions: [
      question({ Join: { ...query, ...windowOfShard(query), columns, order_by: terms } }, allCells),
    ],
    merge: ([shards = []]) =>
      cutWindow(mergeSorted(query.table, shards, order, query.distinct), query).map((row) =>
        row.slice(0, cells.length),
      ),
  };
}
