// Random calls of the typed API, as data: `{ table, joins, method, options }`.
import { times } from '../../support/lists.ts';
import { COLUMNS, SAMPLE_VALUES, some, SUMMED, TEAMS, USERS, valuesFor } from './values.ts';

const DIRECTIONS = ['asc', 'desc', { order: 'asc', nulls: 'last' }, { order: 'desc', nulls: 'first' }];
const OPERATORS = ['eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'in', 'notIn', 'isNull'];
/** With no orderBy, one database gives a range of an indexed column in the order of that index. */
const FILTERED = COLUMNS.filter((name) => name !== 'colour_id');

const orderOf = (random, names) =>
  some(random, names, 3).map((name) => ({ [name]: random.pick(DIRECTIONS) }));

const windowOf = (random) => ({
  ...(random.chance(0.7) && { limit: random.pick([0, 1, 2, 5, 9, 20, 1000]) }),
  ...(random.chance(0.4) && { offset: random.pick([0, 1, 3, 11]) }),
});

/** `values` has, for each name that the filter may test, the values to compare it with. */
function filterOf(random, values, depth = 0) {
  const part = () => filterOf(random, values, depth + 1);
  if (depth < 2 && random.chance(0.35))
    return random.chance(0.3) ? { not: part() } : { [random.pick(['and', 'or'])]: [part(), part()] };
  const name = random.pick(Object.keys(values));
  const operator = random.pick(OPERATORS);
  if (operator === 'isNull') return { [name]: { isNull: random.chance(0.3) } };
  const isList = operator === 'in' || operator === 'notIn';
  return {
    [name]: { [operator]: isList ? some(random, [...values[name], null], 4) : random.pick(values[name]) },
  };
}

function whereOf(random, prefix = '') {
  const values = Object.fromEntries(FILTERED.map((name) => [prefix + name, SAMPLE_VALUES[name]]));
  return {
    ...(random.chance(0.35) && filterOf(random, values)),
    ...(random.chance(0.1) && {
      [`${prefix}team`]: random.chance(0.7) ? random.pick(TEAMS) : { in: some(random, TEAMS, 5) },
    }),
  };
}

function rowOptions(random) {
  const compute = random.chance(0.25) && { lines: { count: 'parts' }, mass: { avg: 'parts.weight' } };
  const orderBy = random.chance(0.9) && orderOf(random, [...COLUMNS, 'team', 'id', 'secret']);
  const direction = random.pick(DIRECTIONS);
  if (orderBy && compute) orderBy.unshift({ [random.pick(Object.keys(compute))]: direction });
  else if (orderBy && random.chance(0.2))
    orderBy.unshift(random.pick([{ owner: { motto: direction } }, { colour: { name: direction } }]));
  if (orderBy && random.chance(0.1)) orderBy.push({ [Object.keys(orderBy.at(-1))[0]]: direction });
  return {
    where: whereOf(random),
    ...(random.chance(0.9) && {
      columns: ['team', 'id', ...some(random, COLUMNS, 2)].slice(random.pick([0, 0, 2])),
    }),
    ...(orderBy && { orderBy }),
    ...(compute && { compute }),
    ...(orderBy && random.chance(0.1) && { search: random.pick(['red', 'fox']) }),
    ...(random.chance(0.15) && { with: { parts: { orderBy: { weight: 'desc' }, limit: 1 }, colour: true } }),
  };
}

function distinctOptions(random, names, where) {
  const columns = some(random, names, 2);
  return { where, columns, distinct: true, ...(random.chance(0.7) && { orderBy: orderOf(random, columns) }) };
}

function aggregateOptions(random, prefix = '', otherGroups = []) {
  const compute = {};
  const values = {};
  for (const alias of times(1 + random.below(3), (index) => `value${index}`)) {
    const verb = random.pick(['count', 'countDistinct', 'sum', 'avg', 'min', 'max']);
    const column = random.pick(verb === 'sum' || verb === 'avg' ? SUMMED : [...COLUMNS, 'team']);
    compute[alias] = { [verb]: verb === 'count' && random.chance(0.5) ? '*' : prefix + column };
    if (verb.startsWith('count')) values[alias] = [0, 1, 2, 4, 8];
    else if (verb === 'avg' && column !== 'price' && column !== 'fortune') values[alias] = [-1, 0, 3, 1e9];
    else if (column !== 'extra') values[alias] = SAMPLE_VALUES[column] ?? TEAMS;
  }
  const where = whereOf(random, prefix);
  if (random.chance(0.25)) return { where, compute };

  const columns = some(random, [...COLUMNS, 'team', 'team', 'flag', 'secret'], 2);
  const groupBy = columns.map((name) => prefix + name);
  for (const name of columns) if (name !== 'extra') values[prefix + name] = SAMPLE_VALUES[name] ?? TEAMS;
  if (otherGroups.length > 0 && random.chance(0.6)) groupBy[0] = random.pick(otherGroups);
  if (!groupBy.includes(prefix + columns[0])) Reflect.deleteProperty(values, prefix + columns[0]);
  const names = [...groupBy, ...Object.keys(compute)];
  if (random.chance(0.15)) {
    const unit = random.pick(['day', 'week', 'month', 'year']);
    groupBy.push({ [unit]: prefix + random.pick(['at', 'second']), utcOffsetMinutes: random.pick([0, 60]) });
    names.push(unit);
    values[unit] = SAMPLE_VALUES.due;
  }
  return {
    where,
    compute,
    groupBy,
    ...(Object.keys(values).length > 0 && random.chance(0.5) && { having: filterOf(random, values) }),
    ...(random.chance(0.7) && { orderBy: orderOf(random, names) }),
    ...windowOf(random),
  };
}

const ANY_JOIN = ['innerJoin', 'leftJoin', 'rightJoin', 'fullJoin'];
const toParts = { on: { 'samples.team': 'parts.team', 'samples.id': 'parts.sample_id' } };
const toColours = { on: { 'samples.colour_id': 'colours.id' } };

function joinedCall(random) {
  const [table, joins, others] = random.pick([
    ['samples', [[random.pick(ANY_JOIN), 'parts', toParts]], ['parts.weight', 'parts.team']],
    ['samples', [[random.pick(['innerJoin', 'leftJoin']), 'colours', toColours]], ['colours.name']],
    [
      'colours',
      [[random.pick(['innerJoin', 'rightJoin']), 'samples', { on: { 'colours.id': 'samples.colour_id' } }]],
      ['colours.name'],
    ],
    [
      'teams',
      [
        [random.pick(ANY_JOIN), 'samples', { on: { 'teams.id': 'samples.team' } }],
        ['leftJoin', 'colours', toColours],
      ],
      ['teams.id', 'teams.motto', 'colours.name'],
    ],
  ]);
  if (random.chance(0.4))
    return { table, joins, method: 'aggregate', options: aggregateOptions(random, 'samples.', others) };
  const names = [...some(random, COLUMNS, 4).map((name) => `samples.${name}`), ...others];
  const where = whereOf(random, 'samples.');
  const options = random.chance(0.25)
    ? distinctOptions(random, names, where)
    : { where, columns: [...some(random, names, 2), 'samples.id'] };
  // One database makes a join's order total only when it has both an order and a window.
  if (random.chance(0.2)) return { table, joins, method: 'select', options, isUnordered: true };
  const orderBy = orderOf(random, options.distinct ? options.columns : names);
  return {
    table,
    joins,
    method: 'select',
    options: { ...options, orderBy, limit: 500, ...windowOf(random) },
  };
}

export function randomRead(random) {
  const kind = random.weighted({
    select: 5,
    page: 3,
    distinct: 2,
    aggregate: 7,
    join: 5,
    first: 1,
    count: 1,
    exists: 1,
    copied: 0.3,
  });
  const call = (method, options) => ({ table: 'samples', method, options });
  if (kind === 'join') return joinedCall(random);
  if (kind === 'copied') return { table: 'colours', method: random.pick(['select', 'count']) };
  if (kind === 'aggregate') return call(kind, aggregateOptions(random));
  if (kind === 'first') return call(kind, rowOptions(random));
  if (kind === 'page') return call(kind, { ...rowOptions(random), limit: random.pick([1, 7, 30]) });
  if (kind === 'distinct')
    return call('select', { ...distinctOptions(random, COLUMNS, whereOf(random)), ...windowOf(random) });
  if (kind === 'select')
    return call(kind, {
      ...rowOptions(random),
      ...windowOf(random),
      ...(random.chance(0.1) && { expect: { min: 2, max: 9 } }),
    });
  return call(kind, {
    where: whereOf(random),
    ...(random.chance(0.4) && { search: random.pick(['hen', 'owl']) }),
  });
}

export function randomSample(random, team, id) {
  const parts = times(random.below(3), (line) => ({ line, weight: random.pick([null, -1, 2, 30]) }));
  return { team, id, ...valuesFor(random, COLUMNS), parts };
}

/** Some of these fail: on a key that is taken, a missing team, or a policy. */
export function randomWrite(random, team) {
  const id = random.below(12);
  const where = { ...whereOf(random), team, ...(random.chance(0.6) && { id }) };
  const set = valuesFor(random, some(random, COLUMNS, 4));
  const [table, method, options] = random.pick([
    ['samples', 'insert', randomSample(random, team, id)],
    ['samples', 'insert', randomSample(random, team, id + 12)],
    ['samples', 'upsert', { team, id, ...set }],
    ['samples', 'update', { where, set }],
    ['samples', 'update', { where, increment: { secret: 1 }, expect: { max: 2 } }],
    ['samples', 'delete', { where: { ...where, id } }],
    ['parts', 'insert', { team, sample_id: id, line: random.below(4), weight: 7 }],
    ['members', 'upsert', { team, user: random.pick(USERS), is_admin: random.chance(0.5) }],
    ['teams', 'update', { where: { id: team }, set: { motto: random.pick(SAMPLE_VALUES.label) } }],
  ]);
  return { table, method, options };
}

export const perform = (db, { table, joins = [], method, options }) =>
  joins.reduce((joined, [type, other, on]) => joined[type](other, on), db[table])[method](options);
