// Says in GraphQL as much of a request as GraphQL can.
import { decode, encode } from '#protocol';
import { isNested } from '../model/composed-writes.ts';
import { namesOf } from '../model/filters.ts';

/** An enum's value, which has no quotes. */
const bare = (name) => Symbol.for(name);

function literal(value) {
  if (typeof value === 'symbol') return value.description;
  if (Array.isArray(value) || value instanceof Uint8Array) return `[${[...value].map(literal)}]`;
  if (value?.constructor === Object) return `{${fields(value)}}`;
  return JSON.stringify(value?._isPrincipal ? value.toText() : value);
}

const fields = (object) =>
  Object.entries(object).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${literal(value)}`,
  );

const withArguments = (name, given) => (fields(given).length > 0 ? `${name}(${fields(given)})` : name);

function conditionOf({ name, kind }, { notIn, isNull, like, path, ...tests }) {
  if (like !== undefined || path !== undefined) return {};
  if (isNull !== undefined) return { [name]: { [isNull ? 'eq' : 'ne']: null } };
  if (notIn) return { not: { [name]: { in: notIn, ...tests } } };
  return { [name]: kind === 'json' ? { includes: tests.contains, hasKey: tests.hasKey } : tests };
}

function searchOf(table, where = {}) {
  const parts = Object.entries(where).map(([key, given]) => {
    if (key === 'search') return {};
    if (key === 'not') return { not: searchOf(table, given) };
    if (key === 'and' || key === 'or') return { [key]: given.map((part) => searchOf(table, part)) };
    const relation = table.relations.get(key);
    if (!relation) return conditionOf(table.column.get(key), given);
    if (!relation.many) return { [key]: given && searchOf(relation.target, given) };
    const inner = { [key]: searchOf(relation.target, Object.values(given)[0]) };
    return given.some ? inner : { not: inner };
  });
  return { and: parts };
}

function orderOf(term) {
  const [[name, given]] = Object.entries(term);
  const direction = given.order ?? given;
  return { [name]: typeof direction === 'string' ? bare(direction.toUpperCase()) : orderOf(direction) };
}

const finding = (table, { where, search }) => ({
  search: where && searchOf(table, where),
  match: search && { words: search.text ?? search, prefix: search.prefix },
});

function rowsOf(field, table, query) {
  const { orderBy, limit, offset, compute } = query;
  const order = orderBy && !compute ? Object.assign({}, ...orderBy.map(orderOf)) : undefined;
  const given = { ...finding(table, query), order, limit, offset };
  return `${withArguments(field, given)} { ${selectionOf(table, query)} ${order ? '_cursor' : ''} }`;
}

function selectionOf(table, { with: loads = {} }) {
  const related = Object.entries(loads).map(([name, query]) => {
    const { many, target } = table.relations.get(name);
    if (!many) return `${name} { ${selectionOf(target, query)} }`;
    return `${rowsOf(name, target, query)} ${withArguments(`${name}Count`, finding(target, query))}`;
  });
  return [...namesOf(table.columns), ...related].join(' ');
}

function queryOf(table, { method, args: [options] }) {
  const { className } = table;
  if (method === 'select' || method === 'pages') return rowsOf(`read${className}`, table, options);
  if (method === 'count') return withArguments(`count${className}`, finding(table, options));
  if (method !== 'aggregate') return undefined;
  const { name } = table.columns.findLast(({ kind }) => /int|date/.test(kind)) ?? table.columns[0];
  return `${withArguments(`aggregate${className}`, finding(table, options))} { count max { ${name} } }`;
}

function mutationOf(table, { method, args }) {
  const {
    where = {},
    set = {},
    append = {},
    returning,
    behavior,
    expect,
    increment,
    decrement,
  } = args.at(-1);
  const mapped = (values, change) =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        value === null ? null : change(value, table.column.get(name)),
      ]),
    );
  const stored = (values) => mapped(values, (value, { values: cases }) => (cases ? bare(value) : value));
  const field = (verb, input) =>
    `${withArguments(verb + table.className, { input })} { ${returning ? selectionOf(table, {}) : '__typename'} }`;
  if (method === 'insert') return isNested(table, [args[0]]) ? undefined : field('create', stored(args[0]));

  const names = namesOf(table.primaryKey);
  const isByKey =
    `${Object.keys(where)}` === `${names}` && names.every((name) => `${Object.keys(where[name])}` === 'eq');
  if (!isByKey || expect || increment || decrement || names.some((name) => name in set)) return undefined;
  const key = mapped(where, ({ eq }) => eq);
  if (method === 'delete') return returning && behavior === 'declared' ? field('delete', key) : undefined;
  if (method !== 'update') return undefined;
  const changes = mapped(stored(set), (value, { kind }) => (kind === 'blob' ? { replace: value } : value));
  return field('update', { ...key, ...changes, ...mapped(append, (value) => ({ append: value })) });
}

export async function byGraphql({ schema, transport }, request) {
  if (request.joins) return undefined;
  const table = schema.tables.get(request.table);
  const query = queryOf(table, request);
  const field = query ?? mutationOf(table, request);
  if (!field) return undefined;
  const [kind, mode] = query ? ['query', 'query'] : ['mutation', 'update'];
  const bytes = await transport[mode](
    `graphql_${kind}`,
    encode(['text', 'text'], [`${kind} { ${field} }`, '{}']),
  );
  const [reply] = decode(['text'], bytes);
  return { way: `GraphQL ${kind}`, isOk: !JSON.parse(reply).errors, reply };
}
