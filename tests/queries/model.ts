import { skip } from 'cistern-db';
import fc from 'fast-check';

// A plain model of filters and orders over arrays, and generators of both. It shares no logic with the product.

const bytes = (...values) => Uint8Array.from(values);

/** Few values for each column, so that ties and matches are common. */
const DOMAINS = {
  small: [-128, -1, 0, 1, 127],
  big: [0n, 9n, 10n, 2n ** 53n + 1n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n - 1n],
  price: ['-10.5', '0', '0.1', '9.99', '65.43', '100'],
  wide: ['-1234567890123456789012.34', '-0.01', '0', '2.5', '10', '1234567890123456789012.35'],
  ratio: [-Infinity, -2.5, 0, 0.1 + 0.2, 0.3, 3, 1e300],
  label: ['', 'a', 'A', 'a_c', 'abc', 'a%', 'a*[?', 'a\\c', 'é', '😀a', '\uffee', "it's", '12'],
  flag: [false, true],
  bytes: [bytes(), bytes(0), bytes(0, 1), bytes(1), bytes(1, 255), bytes(2), bytes(255), bytes(255, 255, 0)],
  at: [
    new Date('1969-12-31T23:59:59.999Z'),
    new Date(0),
    new Date(500),
    new Date(1000),
    new Date('2026-01-01'),
  ],
  color: ['red', 'green'],
  group_name: ['a', 'b', 'c'],
};
const COLUMNS = Object.keys(DOMAINS);
const PATTERNS = [
  '%',
  '_',
  'a%',
  'A%',
  '%c',
  'a_c',
  'a\\_c',
  'a\\%',
  'a*[?',
  '%[%',
  'a\\\\c',
  '_a',
  '',
  '%a%',
];

export const GROUPS = [
  { name: 'a', level: 1 },
  { name: 'b', level: null },
  { name: 'c', level: 2 },
  { name: 'empty', level: 1 },
];

const valueOf = (column) => fc.constantFrom(...DOMAINS[column]);
const orNull = (column) => (column === 'flag' ? valueOf(column) : fc.option(valueOf(column), { freq: 4 }));

export const ITEMS = fc
  .sample(fc.record(Object.fromEntries(COLUMNS.map((column) => [column, orNull(column)]))), {
    seed: 1,
    numRuns: 60,
    unbiased: true,
  })
  .map((item, index) => ({ ...item, id: ((index * 37) % 61) + 1 }));

export function cents(decimal) {
  const [whole, fraction = ''] = decimal.split('.');
  return BigInt(whole + fraction.padEnd(2, '0'));
}

export function compare(column, a, b) {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  if (column === 'price' || column === 'wide') return Math.sign(Number(cents(a) - cents(b)));
  if (typeof a === 'string' || a instanceof Uint8Array) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

function isLike(text, pattern) {
  const escape = (char) => `\\u{${char.codePointAt(0).toString(16)}}`;
  const parts = pattern.match(/\\.|./gsu) ?? [];
  const source = parts.map((part) => (part === '%' ? '.*' : part === '_' ? '.' : escape([...part].at(-1))));
  return new RegExp(`^${source.join('')}$`, 'su').test(text);
}

/** True of the characters that these tests use. */
const folded = (given) =>
  Array.isArray(given)
    ? given.map(folded)
    : (given?.toUpperCase().toLowerCase().replaceAll('ς', 'σ') ?? null);

function passes(column, value, operator, operand) {
  const order = () => compare(column, value, operand);
  if (operator === 'eq' || operator === 'ne') return (order() === 0) === (operator === 'eq');
  if (operator === 'in' || operator === 'notIn') {
    return operand.some((item) => compare(column, value, item) === 0) === (operator === 'in');
  }
  if (value === null) return false;
  if (operator === 'like') return isLike(value, operand);
  const method = { contains: 'includes', startsWith: 'startsWith', endsWith: 'endsWith' }[operator];
  if (method) return Buffer.from(value).toString('latin1')[method](Buffer.from(operand).toString('latin1'));
  return { gt: order() > 0, gte: order() >= 0, lt: order() < 0, lte: order() <= 0 }[operator];
}

/** A filter without its skips, or `skip` if it held nothing else. */
export function unskipped(where) {
  if (!Array.isArray(where) && where?.constructor !== Object && Object.getPrototypeOf(where ?? 0) !== null)
    return where;
  const entries = Object.entries(where).map(([key, part]) => [key, unskipped(part)]);
  const kept = entries.filter(([, part]) => part !== skip);
  if (kept.length < entries.length && kept.every(([key]) => key === 'ignoreCase')) return skip;
  return Array.isArray(where) ? kept.map(([, part]) => part) : Object.fromEntries(kept);
}

export const matches = (row, where) => unskipped(where) === skip || holds(row, unskipped(where));
export const matching = (where) => ITEMS.filter((item) => matches(item, where));
export const groupOf = (item) => GROUPS.find(({ name }) => name === item.group_name) ?? null;

function holds(row, where) {
  return Object.entries(where).every(([key, given]) => {
    if (key === 'and') return given.every((part) => holds(row, part));
    if (key === 'or') return given.some((part) => holds(row, part));
    if (key === 'not') return !holds(row, given);
    if (key === 'group') {
      const group = groupOf(row);
      return given === null ? group === null : group !== null && holds(group, given);
    }
    const [[operator, operand]] = Object.entries(given);
    if (given.ignoreCase) return passes(key, folded(row[key]), operator, folded(operand));
    if (key !== 'items') return passes(key, row[key], operator, operand);
    const verdicts = ITEMS.filter((item) => item.group_name === row.name).map((item) => holds(item, operand));
    return operator === 'every'
      ? !verdicts.includes(false)
      : verdicts.includes(true) === (operator === 'some');
  });
}

/** Ties are broken by the key, in the direction of the last column. */
export function sorted(rows, orderBy) {
  const terms = orderBy.flatMap(Object.entries);
  terms.push(['id', terms.at(-1)?.[1] ?? 'asc']);
  const order = (a, b, [column, direction]) =>
    compare(column, a[column], b[column]) * (direction === 'asc' ? 1 : -1);
  return rows.toSorted((a, b) => terms.reduce((found, term) => found || order(a, b, term), 0));
}

const test = (column, operators, operand) =>
  fc
    .tuple(fc.constantFrom(...operators), operand)
    .map(([operator, value]) => ({ [column]: { [operator]: value } }));

const inAnyCase = (operand) =>
  fc
    .tuple(operand, fc.constantFrom('toUpperCase', 'toLowerCase'))
    .map(([value, change]) => value?.[change]() ?? null);

export const caseless = fc
  .oneof(
    test('label', ['eq', 'ne'], inAnyCase(orNull('label'))),
    test('label', ['in', 'notIn'], fc.array(inAnyCase(orNull('label')), { maxLength: 4 })),
    test('label', ['contains', 'startsWith', 'endsWith'], inAnyCase(valueOf('label'))),
    test('label', ['like'], inAnyCase(fc.constantFrom(...PATTERNS))),
  )
  .map(({ label }) => ({ label: { ...label, ignoreCase: true } }));

const skipped = fc.constantFrom(
  { small: skip },
  { big: { gt: skip, in: skip } },
  { label: { contains: skip, ignoreCase: true } },
  { flag: { ne: skip, eq: true }, at: skip },
  { group: skip },
  { not: skip },
  { or: [skip, { flag: { eq: false } }] },
);

const condition = fc.oneof(
  caseless,
  skipped,
  fc
    .constantFrom(...COLUMNS)
    .chain((column) =>
      fc.oneof(
        test(column, ['eq', 'ne'], orNull(column)),
        test(column, ['gt', 'gte', 'lt', 'lte'], valueOf(column)),
        test(column, ['in', 'notIn'], fc.array(orNull(column), { maxLength: 4 })),
      ),
    ),
  fc.oneof(
    test('label', ['contains', 'startsWith', 'endsWith'], valueOf('label')),
    test('bytes', ['contains', 'startsWith', 'endsWith'], valueOf('bytes')),
    test('label', ['like'], fc.constantFrom(...PATTERNS)),
  ),
);

export const { filter } = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 4, depthSize: 'medium' },
    { arbitrary: condition, weight: 3 },
    fc.record({ not: tie('filter') }),
    fc.record({ and: fc.array(tie('filter'), { maxLength: 3 }) }),
    fc.record({ or: fc.array(tie('filter'), { maxLength: 3 }) }),
    fc.record({
      group: fc.oneof(
        fc.constant(null),
        test('level', ['eq', 'ne', 'gt'], fc.constant(1)),
        test('name', ['eq'], valueOf('group_name')),
        test('items', ['some', 'every', 'none'], test('id', ['in'], fc.array(fc.nat(61), { maxLength: 2 }))),
        test('items', ['some', 'every', 'none'], condition),
      ),
    }),
  ),
}));

export const order = fc
  .shuffledSubarray(COLUMNS, { minLength: 1, maxLength: 3 })
  .chain((columns) =>
    fc.tuple(...columns.map((column) => fc.record({ [column]: fc.constantFrom('asc', 'desc') }))),
  );

export const window = fc.record({ limit: fc.nat(12), offset: fc.nat(8) }, { requiredKeys: [] });
export const windowed = (rows, { offset = 0, limit = Infinity }) => rows.slice(offset, offset + limit);
