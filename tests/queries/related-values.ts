// Orders by related rows, NULLs first or last, and computed values.
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { failureOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { selecting } from '../support/query-model.ts';
import { allPages, installWithItems } from './canister.ts';
import {
  cents,
  compare,
  filter,
  groupOf,
  GROUPS,
  ITEMS,
  matches,
  matching,
  window,
  windowed,
} from './model.ts';
import { agreeOnEach } from './properties/agree.ts';

let db, send;
beforeAll(async () => void ({ db, send } = await installWithItems()));

const holding =
  (...forms) =>
  (runs, ...property) =>
    agreeOnEach({ seed: 7, runs, forms }, ...property);
const itemsOf = (group, where = {}) =>
  ITEMS.filter((item) => item.group_name === group.name && matches(item, where));

const direction = fc.oneof(
  fc.constantFrom('asc', 'desc'),
  fc.record({ order: fc.constantFrom('asc', 'desc'), nulls: fc.constantFrom('first', 'last') }),
);

/** A term is the name of a value, and a direction. */
const termsOf = (names) =>
  fc
    .shuffledSubarray(names, { minLength: 1, maxLength: 3 })
    .chain((chosen) => fc.tuple(...chosen.map((name) => fc.tuple(fc.constant(name), direction))));

const orderByOf = (terms) =>
  terms.map(([name, given]) => name.split('.').reduceRight((inner, key) => ({ [key]: inner }), given));

/** `kindOf` gives the column that a value compares as. */
function sortedBy(rows, terms, key, kindOf = (name) => name) {
  const total = [...terms, [key, terms.at(-1)[1].order ?? terms.at(-1)[1]]];
  const order = (a, b, [name, given]) => {
    const { order = given, nulls } = given;
    const [x, y] = [a[name], b[name]];
    if (nulls && (x === null) !== (y === null)) return (x === null) === (nulls === 'first') ? -1 : 1;
    return compare(kindOf(name), x, y) * (order === 'asc' ? 1 : -1);
  };
  return rows.toSorted((a, b) => total.reduce((found, term) => found || order(a, b, term), 0));
}

describe('orders agree with a plain model', () => {
  const holds = holding('"group.level"', '"group.name"', '"nulls":"first"', '"nulls":"last"');
  const terms = termsOf(['group.level', 'group.name', 'small', 'label', 'wide', 'flag', 'bytes']);
  const someFilter = fc.oneof(fc.constant({}), filter);
  const expected = (items, terms) =>
    idsOf(
      sortedBy(
        items.map((item) => ({
          ...item,
          'group.level': groupOf(item)?.level ?? null,
          'group.name': item.group_name,
        })),
        terms,
        'id',
      ),
    );

  it('in a window', () =>
    holds(80, someFilter, terms, window, async (where, terms, page) => {
      const rows = await db.items.select({ where, orderBy: orderByOf(terms), columns: ['id'], ...page });
      expect(idsOf(rows)).toEqual(windowed(expected(matching(where), terms), page));
    }));

  it('in pages by cursor', () =>
    holds(
      40,
      someFilter,
      terms,
      fc.integer({ min: 4, max: 15 }),
      fc.boolean(),
      async (where, terms, limit, group) => {
        const rows = await allPages(db.items, {
          where,
          orderBy: orderByOf(terms),
          limit,
          columns: ['id'],
          with: { group },
        });
        expect(idsOf(rows)).toEqual(expected(matching(where), terms));
      },
    ));

  it('in loaded relations', () =>
    holds(30, someFilter, terms, window, async (where, terms, page) => {
      const items = { where, orderBy: orderByOf(terms), ...page, columns: ['id'], with: { group: true } };
      const rows = await db.groups.select({ with: { items } });
      expect(rows.map(({ items }) => idsOf(items))).toEqual(
        GROUPS.map((group) => windowed(expected(itemsOf(group, where), terms), page)),
      );
    }));

  it('in groups, distinct rows and joins', async () => {
    const last = { order: 'asc', nulls: 'last' };
    const expected = [-128, -1, 0, 1, 127, null].map((small) => ({ small }));
    const orderBy = { small: last };
    expect(await db.items.select({ columns: ['small'], distinct: true, orderBy })).toEqual(expected);
    expect(
      await db.items.aggregate({ groupBy: ['small'], compute: { n: { count: '*' } }, orderBy }),
    ).toMatchObject(expected);
    const joined = await db.groups
      .leftJoin('items', { on: { 'groups.name': 'items.group_name' } })
      .select({ columns: ['groups.name'], orderBy: { 'items.id': last } });
    expect(joined.at(-1)).toEqual({ 'groups.name': 'empty' });
  });
});

describe('computed values agree with a plain model', () => {
  const holds = holding('"count"', '"countDistinct"', '"sum"', '"avg"', '"min"', '"max"', '["x",', '"nulls"');
  const total = (values) => (values.length === 0 ? null : values.reduce((sum, value) => sum + value));
  const AGGREGATES = [
    ...['small', 'label'].map((column) => ['count', column, (values) => values.length]),
    ['countDistinct', 'label', (values) => new Set(values).size],
    ['count', undefined, (values) => values.length],
    ...['small', 'big'].map((column) => ['sum', column, total]),
    ['avg', 'small', (values) => (values.length === 0 ? null : total(values) / values.length)],
    ...['big', 'label', 'at', 'bytes', 'ratio', 'color'].flatMap((column) => {
      const ranked = (values) => values.toSorted((a, b) => compare(column, a, b));
      return [
        ['min', column, (values) => ranked(values)[0] ?? null],
        ['max', column, (values) => ranked(values).at(-1) ?? null],
      ];
    }),
  ];
  const computation = fc.tuple(
    fc.constantFrom(...AGGREGATES),
    fc.option(filter, { nil: undefined, freq: 3 }),
  );
  const computations = fc.record({ x: computation, y: computation });
  const mapValues = (object, change) =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
  const computeOf = (wanted) =>
    mapValues(wanted, ([[verb, column], where]) => ({ [verb]: column ? `items.${column}` : 'items', where }));
  const withValues = (group, wanted) => ({
    ...group,
    ...mapValues(wanted, ([[, column = 'id', aggregate], where]) =>
      aggregate(
        itemsOf(group, where)
          .map((item) => item[column])
          .filter((value) => value !== null),
      ),
    ),
  });
  const terms = termsOf(['x', 'y', 'level']);
  const expected = (wanted, terms) =>
    sortedBy(
      GROUPS.map((group) => withValues(group, wanted)),
      terms,
      'name',
    );

  it('in a window', () =>
    holds(
      60,
      computations,
      terms,
      fc.record({ limit: fc.nat(4), offset: fc.nat(2) }, { requiredKeys: [] }),
      async (wanted, terms, page) => {
        expect(
          await db.groups.select({ compute: computeOf(wanted), orderBy: orderByOf(terms), ...page }),
        ).toEqual(windowed(expected(wanted, terms), page));
      },
    ));

  it('in pages by cursor', () =>
    holds(50, computations, terms, fc.integer({ min: 1, max: 2 }), async (wanted, terms, limit) => {
      expect(
        await allPages(db.groups, { compute: computeOf(wanted), orderBy: orderByOf(terms), limit }),
      ).toEqual(expected(wanted, terms));
    }));

  it('in a loaded relation', () =>
    holding('"count"', '"max"')(15, computations, async (wanted) => {
      const rows = await db.items.select({
        columns: ['id'],
        limit: 8,
        with: { group: { compute: computeOf(wanted) } },
      });
      const groups = idsOf(rows).map((id) => groupOf(ITEMS.find((item) => item.id === id)));
      expect(rows.map(({ group }) => group)).toEqual(
        groups.map((group) => (group ? withValues(group, wanted) : null)),
      );
    }));

  it('in exact sums of decimals, and their order', async () => {
    for (const column of ['price', 'wide']) {
      const rows = await allPages(db.groups, {
        compute: { sum: { sum: `items.${column}` } },
        orderBy: { sum: 'desc' },
        limit: 1,
      });
      const sums = GROUPS.map((group) => total(itemsOf(group).map((item) => cents(item[column] ?? '0'))));
      expect(rows.map(({ sum }) => sum && cents(sum))).toEqual(sums.toSorted((a, b) => compare('', b, a)));
    }
  });

  it("in a transaction, with the transaction's own writes", async () => {
    const tx = await db.begin();
    await tx.items.insert({ id: 999, group_name: 'empty' });
    const options = { columns: ['name'], compute: { size: { count: 'items' } } };
    expect(await tx.groups.get('empty', options)).toEqual({ name: 'empty', size: 1 });
    expect(await db.groups.get('empty', options)).toEqual({ name: 'empty', size: 0 });
    await tx.rollback();
    const sizes = [];
    for await (const { size } of db.groups.iterate({ ...options, pageSize: 3 })) sizes.push(size);
    expect(sizes).toEqual(GROUPS.map((group) => itemsOf(group).length));
  });
});

describe('a mistake is named', () => {
  const size = { count: 'items' };

  it.each([
    ['groups', { orderBy: { items: { id: 'asc' } } }, /items leads to many rows.*compute/],
    ['items', { orderBy: { group: 'asc' } }, /group is a relation.*\{ group: \{ name: 'asc' \} \}/],
    ['items', { orderBy: { group: { nope: 'asc' } } }, /no column "nope" in this query of groups/],
    ['items', { orderBy: { small: { nulls: 'last' } } }, /order of small must be 'asc' or 'desc'/],
    ['items', { orderBy: { small: { order: 'asc', nulls: 'end' } } }, /nulls must be 'first' or 'last'/],
    ['items', { orderBy: { small: { order: 'asc', null: 'last' } } }, /has no option "null"/],
    [
      'items',
      { columns: ['small'], distinct: true, orderBy: { group: { level: 'asc' } } },
      /group.level is not one/,
    ],
    ['groups', { columns: ['level'], distinct: true, compute: { size } }, /distinct.*computed values/],
    ['groups', { compute: { level: size } }, /level has the name of a column/],
    ['groups', { compute: { 'a.b': size } }, /cannot be an alias/],
    ['groups', { compute: { x: { count: 'nope' } } }, /no relation "nope"/],
    ['groups', { compute: { x: { sum: 'items' } } }, /needs a column/],
    ['groups', { compute: { x: { sum: 'items.label' } } }, /needs a column of numbers/],
    ['groups', { compute: { x: { where: {} } } }, /needs exactly one of/],
    ['items', { compute: { x: { count: 'group' } } }, /group leads to one/],
  ])('%s %j', async (table, options, message) => {
    expect((await failureOf(db[table].select(options))).message).toMatch(message);
  });

  it('a cursor of an order that differs in where NULL goes', async () => {
    const { next: after } = await db.items.page({ orderBy: { small: 'asc' }, limit: 1 });
    const error = await failureOf(
      db.items.page({ orderBy: { small: { order: 'asc', nulls: 'last' } }, after }),
    );
    expect(error.message).toMatch(/another table or ordering/);
  });

  const by = (name) => ({ order_by: [[name, { Ascending: null }]] });
  const counted = (relation, name = 'x') => [name, { relation, aggregate: { CountRows: null } }];
  const many = Array.from({ length: 65 }, (_, index) => counted('items', `x${index}`));

  it.each([
    ['groups', by('items.id'), 'INVALID_QUERY'],
    ['items', by('nope.name'), 'INVALID_QUERY'],
    ['items', by('group.'), 'UNKNOWN_COLUMN'],
    ['items', by(`${'group.'.repeat(9)}name`), 'LIMIT_EXCEEDED'],
    ['groups', { compute: [counted('items')], ...by('@y') }, 'INVALID_QUERY'],
    ['groups', { compute: [counted('items'), counted('items')] }, 'INVALID_QUERY'],
    ['items', { compute: [counted('group')], ...by('@x') }, 'INVALID_QUERY'],
    ['groups', { compute: many, columns: { Columns: many.map(([name]) => `@${name}`) } }, 'LIMIT_EXCEEDED'],
  ])('by the canister too: case %#', (table, query, code) => {
    expect(send(selecting(table, query)).code).toBe(code);
  });
});

it('passes columns between the steps of a batch, from beside a computed value and into its filter', async () => {
  const [, group] = await db.batch((b) => {
    const empty = b.groups.first({ compute: { size: { count: 'items' } }, orderBy: { size: 'asc' } });
    const compute = {
      size: { count: 'items', where: { small: { ne: 0 }, group_name: { ne: empty.ref('name') } } },
    };
    return [empty, b.groups.get('a', { compute })];
  });
  expect(group.size).toBe(itemsOf({ name: 'a' }, { small: { ne: 0 } }).length);
});

it('returns only the computed values that `columns` names', () => {
  const compute = [['size', { relation: 'items', aggregate: { CountRows: null } }]];
  const order_by = [['@size', { Ascending: null }]];
  expect(send(selecting('groups', { compute, order_by })).rows[0]).toEqual(['empty', 1]);
  expect(send(selecting('groups', { compute, order_by, columns: { Columns: ['@size'] } })).rows[0]).toEqual([
    0n,
  ]);
});
