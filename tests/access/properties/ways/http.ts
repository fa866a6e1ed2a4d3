// Says in a URL as much of a select as a URL can. Its caller is anonymous, and so sees no more than any other does.
import { decode, encode, record, tuple, vec } from '#protocol';

const message = { headers: vec(tuple('text', 'text')), body: vec('nat8') };
const REQUEST = record({ method: 'text', url: 'text', ...message });
const RESPONSE = record({ status_code: 'nat16', ...message });
const OPERATORS = { eq: 'eq', ne: 'neq', gt: 'gt', gte: 'gte', lt: 'lt', lte: 'lte' };

const quoted = (value) => JSON.stringify(value?._isPrincipal ? value.toText() : value);

function testOf({ kind }, { ignoreCase, ...given }) {
  const [[operator, operand]] = Object.entries(given);
  if (kind === 'json') return `cs.${quoted(quoted({ a: 1 }))}`;
  if (operand === null || operator === 'isNull') return 'is.null';
  if (Array.isArray(operand)) return `${operator === 'in' ? '' : 'not.'}in.(${operand.map(quoted)})`;
  if (operator in OPERATORS && !ignoreCase) return `${OPERATORS[operator]}.${quoted(operand)}`;
  return `${ignoreCase ? 'ilike' : 'like'}.${quoted(`*${operand}*`)}`;
}

const conditionsOf = (table, where = {}) =>
  Object.entries(where).flatMap(([key, given]) => {
    if (table.column.has(key)) return `${key}.${testOf(table.column.get(key), given)}`;
    if (!['and', 'or', 'not'].includes(key)) return [];
    const parts = [given].flat().flatMap((part) => conditionsOf(table, part));
    return parts.length > 0 ? `${key === 'not' ? 'not.and' : key}(${parts})` : [];
  });

function selectOf(table, { with: loads = {} }) {
  const related = Object.entries(loads).map(
    ([name, query]) =>
      `${name}${query.where ? '!inner' : ''}(${selectOf(table.relations.get(name).target, query)})`,
  );
  return ['*', ...related].join();
}

function parametersOf(table, { where, search, orderBy = [], limit, offset, with: loads = {} }, prefix = '') {
  const conditions = conditionsOf(table, where);
  const order = orderBy.flatMap(Object.entries).filter(([name]) => table.column.has(name));
  const own = {
    and: conditions.length > 0 && `(${conditions})`,
    search: search && `plfts.${search.text ?? search}`,
    order: order
      .map(([name, given]) => `${name}.${given.order ? `${given.order}.nulls${given.nulls}` : given}`)
      .join(),
    limit,
    offset,
  };
  return [
    ...Object.entries(own).flatMap(([name, value]) =>
      value ? `${prefix}${name}=${encodeURIComponent(value)}` : [],
    ),
    ...Object.entries(loads).flatMap(([name, query]) =>
      parametersOf(table.relations.get(name).target, query, `${prefix}${name}.`),
    ),
  ];
}

export async function byHttp(
  { schema, transport },
  { table: name, joins, method, args: [query] },
  variation,
) {
  if (joins || !['select', 'pages', 'count'].includes(method)) return undefined;
  const table = schema.tables.get(name);
  const url = `/api/${name}?${[`select=${selectOf(table, query)}`, ...parametersOf(table, query)].join('&')}`;
  const headers = [
    ['Prefer', 'count=exact'],
    ['Accept', variation % 4 === 0 ? 'text/csv' : 'application/json'],
  ];
  const request = { method: method === 'count' ? 'HEAD' : 'GET', url, headers, body: new Uint8Array() };
  const [response] = decode([RESPONSE], await transport.query('http_request', encode([REQUEST], [request])));
  const reply = { ...response, body: Buffer.from(response.body).toString() };
  return { way: 'HTTP', isOk: reply.status_code === 200, reply };
}
