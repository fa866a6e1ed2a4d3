import { invalidQuery, objectOf, optionsOf, type Literal } from '#schema';
import { optionalFilter, refOf, type Field } from '#schema/filters';
import { buildAggregate } from './aggregate-functions.ts';
import { checkAlias } from './alias.ts';
import { buildGroups, periodsOf } from './groups.ts';
import type { JoinedScope } from './joins.ts';
import type { AggregateQuery } from './model.ts';
import { buildOrder } from './order.ts';
import { addPage, type Open } from './query.ts';
import type { Request } from './request.ts';
import { readFirst, readRows } from './rows.ts';
import { addSearch } from './search.ts';

const WHOLE_OPTIONS = ['where', 'search', 'compute'];
const GROUPED_OPTIONS = [...WHOLE_OPTIONS, 'groupBy', 'having', 'orderBy', 'limit', 'offset'];

/** With `groupBy` it gives a row for each group, and without, the one row. */
export function aggregate({ scope, joins }: JoinedScope, given: unknown): Request {
  const { name: table } = scope;
  const isGrouped = objectOf(table, 'The options of aggregate', given).groupBy !== undefined;
  const options = isGrouped
    ? optionsOf(table, 'aggregate', given, GROUPED_OPTIONS)
    : optionsOf(table, 'aggregate without groupBy', given, WHOLE_OPTIONS);
  const groups = isGrouped ? buildGroups(scope, options.groupBy) : [];
  const column = new Map<string, Field>(groups.map((field) => [field.name, field]));
  const aggregates = Object.entries(objectOf(table, 'compute', options.compute)).map(([alias, wanted]) => {
    if (column.has(alias)) invalidQuery(table, `The aggregate ${alias} has the name of a column in groupBy.`);
    const [aggregated, field] = buildAggregate(scope, checkAlias(table, alias), wanted);
    column.set(alias, field);
    return [alias, aggregated] as const;
  });
  if (aggregates.length === 0)
    invalidQuery(table, "compute needs an aggregate, such as { total: { count: '*' } }.");

  const result = { name: table, column };
  const query: Open<AggregateQuery<Literal>> = {
    table,
    joins,
    group_by: groups.map(refOf),
    aggregates: isGrouped ? [...aggregates, ...periodsOf(groups)] : aggregates,
    order_by: buildOrder(result, options.orderBy),
  };
  addPage(query, scope, options);
  if (options.search !== undefined) addSearch(query, scope, options.search);
  const having = optionalFilter(result, options.having);
  if (having !== undefined) query.having = having;
  const cells = [...column.values()];
  return {
    step: { operation: { Aggregate: query } },
    writes: false,
    cells,
    read: ({ rows }) => (isGrouped ? readRows : readFirst)(cells, rows),
  };
}

export function count(joined: JoinedScope, given: unknown): Request<number> {
  const { where, search } = optionsOf(joined.scope.name, 'count', given, ['where', 'search']);
  const request = aggregate(joined, { where, search, compute: { count: { count: '*' } } });
  return { ...request, read: (outcome) => (request.read(outcome) as { count: number }).count };
}
