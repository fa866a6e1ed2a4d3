// Names what a request does where its Candid form does not say, so that a run can show that it has done each.
import { indexOf } from '../model/writes.ts';

const hasKey = (value, key) =>
  (Array.isArray(value) || value?.constructor === Object) &&
  Object.entries(value).some(([name, part]) => name === key || hasKey(part, key));

const rowsOf = ({ method, args }) => (/^(in|up)sert/.test(method) ? [args[0]].flat() : []);

const holds = (test) => (request, table) =>
  rowsOf(request).some((row) =>
    [...table.relations.values()].some((relation) => relation.name in row && test(relation)),
  );

const targets = (test) => (request, table) =>
  request.method.startsWith('upsert') && test(indexOf(table, request.args[1].target));

const filtersBy = (where, table, key) =>
  Object.entries(where ?? {}).some(([name, given]) => table.relations.has(name) && hasKey(given, key));

const METHODS =
  'select first get count exists page pages aggregate insert insertMany upsert upsertMany update delete connect disconnect';

export const KINDS = {
  ...Object.fromEntries(METHODS.split(' ').map((name) => [name, ({ method }) => method === name])),
  join: ({ joins }) => joins !== undefined,
  'nested children': holds(({ foreignKey, through }) => !foreignKey && !through),
  'a nested parent': holds(({ foreignKey }) => foreignKey),
  'nested links': holds(({ through }) => through),
  append: ({ args }) => hasKey(args, 'append'),
  'an upsert with changes': ({ method, args }) =>
    method === 'upsert' && ['set', 'increment', 'decrement', 'append'].some((key) => key in args[1]),
  'an upsert by a partial index': targets(({ where }) => where !== undefined),
  'a ref': ({ args }) => hasKey(args, '$ref'),
  'a search by prefix': ({ args }) => hasKey(args, 'prefix'),
  highlight: ({ args }) => hasKey(args, 'highlight'),
  'a search in a relation filter': ({ args }, table) => filtersBy(args[0].where, table, 'search'),
  'an order by a related row': ({ args }, table) =>
    [args[0].orderBy ?? []].flat().some((term) => table.relations.has(Object.keys(term)[0])),
  'an order by a computed value': ({ args }) => hasKey(args[0].orderBy, 'value'),
};

export function kindsOf(schema, batch) {
  const isIn = (test) => batch.some((request) => test(request, schema.tables.get(request.table)));
  return Object.keys(KINDS).filter((kind) => isIn(KINDS[kind]));
}
