import { invalidQuery, KINDS, objectOf, optionsOf, type BaseValue, type Literal } from '#schema';
import { findField, optionalFilter, refOf, type Field, type Scope } from '#schema/filters';
import { buildGroups, periodsOf } from './groups.ts';
import { checkAlias, type JoinedScope } from './joins.ts';
import type { AggregateFunction, AggregateQuery } from './model.ts';
import { buildOrder } from './order.ts';
import { addPage, type Open } from './query.ts';
import type { Request } from './request.ts';
import { readFirst, readRows } from './rows.ts';
import { addSearch } from './search.ts';

const FUNCTIONS = ['count', 'countDistinct', 'sum', 'avg', 'min', 'max'];
const WHOLE_OPTIONS = ['where', 'search', 'compute'];
const GROUPED_OPTIONS = [...WHOLE_OPTIONS, 'groupBy', 'having', 'orderBy', 'limit', 'offset'];

/** The database sends counts and integer sums as bigints. This turns them into numbers where the API promises one. */
const AS_NUMBER: Field['codec'] = {
  encode: (value) => value as BaseValue,
  decode: (value) => {
    if (Number.isSafeInteger(Number(value))) return Number(value);
    throw new Error(
      'it is past 2^53, so a number cannot hold it exactly. Use raw SQL, which gives a bigint.',
    );
  },
};

function buildAggregate(scope: Scope, name: string, given: unknown): [AggregateFunction, Field] {
  const [entry, extra] = Object.entries(optionsOf(scope.name, `The aggregate ${name}`, given, FUNCTIONS));
  if (entry === undefined || extra !== undefined) {
    invalidQuery(scope.name, `The aggregate ${name} needs exactly one of ${FUNCTIONS.join(', ')}.`);
  }
  const [verb, column] = entry;
  if (verb === 'count') {
    const counted = column === '*' ? { CountRows: null } : { Count: refOf(findField(scope, column)) };
    return [counted, { name, kind: 'int64', nullable: false, codec: AS_NUMBER }];
  }
  const field = findField(scope, column);
  const { kind, codec, values } = field;
  const ref = refOf(field);
  if (verb === 'countDistinct')
    return [{ CountDistinct: ref }, { name, kind: 'int64', nullable: false, codec: AS_NUMBER }];
  if (verb === 'min' || verb === 'max') {
    return [verb === 'min' ? { Min: ref } : { Max: ref }, { name, kind, nullable: true, codec, values }];
  }
  const { sum } = KINDS[kind];
  if (codec !== undefined || sum === undefined) {
    invalidQuery(scope.name, `${verb} needs a column of numbers, and ${field.name} is not one.`, field.name);
  }
  if (verb === 'avg')
    return [{ Avg: ref }, { name, kind: kind === 'decimal' ? kind : 'float', nullable: true }];
  const isNumber = /int(8|16|32)$/.test(kind);
  return [{ Sum: ref }, { name, kind: sum, nullable: true, codec: isNumber ? AS_NUMBER : undefined }];
}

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
