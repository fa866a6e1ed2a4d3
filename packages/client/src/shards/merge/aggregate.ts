import type { AggregateQuery, ValueCell } from '#query';
import type { Literal, SchemaDef } from '#schema';
import { planGroups } from './groups.ts';
import { havingTest, splitHaving, type FindCell } from './having.ts';
import { JoinedTables } from './joined-tables.ts';
import { cutWindow, mergeSorted, orderOfCells, orderTerms, sortRows, windowOfShard } from './order.ts';
import { question, type MergePlan } from './plan.ts';

export function planAggregate(
  schema: SchemaDef,
  query: AggregateQuery<Literal>,
  cells: readonly ValueCell[],
): MergePlan {
  const { table, group_by: groups, aggregates } = query;
  const tables = new JoinedTables(schema, query);
  const defined = new Map(aggregates);
  const names = [...new Set([...groups, ...defined.keys()])];
  const order = orderOfCells(orderTerms(query.order_by, groups, aggregates), names, cells);

  // A group of one tenant is whole on one shard. Where an outer join leaves the tenant NULL, it is of many.
  if (groups.some((name, at) => !defined.has(name) && tables.isTenant(name) && !cells[at]?.nullable)) {
    return {
      questions: [question({ Aggregate: { ...query, ...windowOfShard(query) } }, cells)],
      merge: ([shards = []]) => cutWindow(mergeSorted(table, shards, order), query),
    };
  }

  const find: FindCell = (name) => {
    const at = names.indexOf(name);
    const wanted = defined.get(name);
    const column = !wanted ? name : 'Min' in wanted ? wanted.Min : 'Max' in wanted ? wanted.Max : undefined;
    const storage = column === undefined ? undefined : tables.column(column).storage;
    return { at, kind: (cells[at] as ValueCell).kind, storage };
  };
  const [having, lateHaving] = splitHaving(query.having, groups);
  const isKept = lateHaving && havingTest(table, lateHaving, find);
  // If no aggregate decides which groups come first, those are among the first of every shard that has them.
  const isCutEarly = !lateHaving && query.order_by.every(([name]) => groups.includes(name));
  const window = isCutEarly ? windowOfShard(query) : { order_by: [], limit: undefined, offset: undefined };
  const { questions, merge } = planGroups(tables, { ...query, ...window, having }, cells);
  return {
    questions,
    merge(answers) {
      const rows = merge(answers);
      return cutWindow(sortRows(isKept ? rows.filter(isKept) : rows, order), query);
    },
  };
}
