import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { failureOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { literal, query, selecting } from '../support/query-model.ts';
import { allPages, installWithItems, select1Records } from './canister.ts';
import {
  cents,
  compare,
  filter,
  groupOf,
  GROUPS,
  ITEMS,
  matching,
  order,
  sorted,
  window,
  windowed,
} from './model.ts';
import { agreeOnEach } from './properties/agree.ts';

let db, call, send, costOf;
beforeAll(async () => void ({ db, call, send, costOf } = await installWithItems()));

const holds = (numRuns, ...property) => fc.assert(fc.asyncProperty(...property), { seed: 4, numRuns });
const itemIds = (parts) => send(selecting('items', { columns: { Columns: ['id'] }, ...parts }));

describe('against a plain model', () => {
  it('filters, orders and windows agree', () =>
    agreeOnEach(
      { seed: 4, runs: 400, forms: ['"ignoreCase"', '"contains":{}', '"É"'] },
      filter,
      order,
      window,
      async (where, orderBy, page) => {
        const rows = await db.items.select({ where, orderBy, columns: ['id'], ...page });
        expect(idsOf(rows)).toEqual(idsOf(windowed(sorted(matching(where), orderBy), page)));
      },
    ));

  it('pages by cursor give each row once, in order', () =>
    holds(
      60,
      fc.oneof(fc.constant({}), filter),
      order,
      fc.integer({ min: 3, max: 15 }),
      async (where, orderBy, limit) => {
        const rows = await allPages(db.items, {
          where,
          orderBy,
          limit,
          columns: ['id'],
          with: { group: true },
        });
        expect(rows).toEqual(
          sorted(matching(where), orderBy).map((item) => ({ id: item.id, group: groupOf(item) })),
        );
      },
    ));

  it('each level of relations has its own filter, order and window', () =>
    holds(60, filter, order, window, async (where, orderBy, page) => {
      const items = { where, orderBy, ...page, columns: ['id'], with: { group: { columns: ['name'] } } };
      const rows = await db.groups.select({ columns: ['name'], with: { items } });
      const itemsOf = (name) =>
        sorted(
          matching(where).filter((item) => item.group_name === name),
          orderBy,
        );
      expect(rows).toEqual(
        GROUPS.map(({ name }) => ({
          name,
          items: windowed(itemsOf(name), page).map(({ id }) => ({ id, group: { name } })),
        })),
      );
    }));

  it('distinct rows and groups agree', () =>
    holds(40, filter, order, async (where, orderBy) => {
      const columns = orderBy.flatMap(Object.keys);
      const differences = (a, b) => columns.filter((name) => compare(name, a[name], b[name]) !== 0);
      const groups = [];
      for (const item of sorted(matching(where), orderBy)) {
        if (groups.length > 0 && differences(groups.at(-1), item).length === 0) groups.at(-1).rows++;
        else groups.push({ ...item, rows: 1 });
      }
      const distinct = await db.items.select({ where, orderBy, columns, distinct: true });
      const counted = await db.items.aggregate({
        where,
        orderBy,
        groupBy: columns,
        compute: { rows: { count: '*' } },
      });
      for (const rows of [distinct, counted]) {
        expect(rows.map((row, at) => differences(row, groups[at]))).toEqual(groups.map(() => []));
      }
      expect(counted.map(({ rows }) => rows)).toEqual(groups.map(({ rows }) => rows));
    }));
});

describe('windows and shapes', () => {
  it('take a limit of 0, and limits and offsets up to 2^64-1', () => {
    const most = literal('uint64', 2n ** 64n - 1n);
    expect(itemIds({ limit: literal('uint64', 0n) }).rows).toEqual([]);
    expect(itemIds({ limit: most }).rows).toHaveLength(ITEMS.length);
    expect(itemIds({ limit: most, offset: most }).rows).toEqual([]);
  });

  it('come in the order of the key when none is given', async () => {
    expect(idsOf(await db.items.select({ where: { flag: true } }))).toEqual(
      idsOf(sorted(matching({ flag: { eq: true } }), [])),
    );
  });

  it('load a parent by the name of its relation or of its table', () => {
    const { id } = ITEMS.find((item) => item.group_name === 'c');
    const filter = { Eq: ['id', literal('uint32', id)] };
    for (const name of ['group', 'groups'])
      expect(itemIds({ filter, eager_relations: [name] }).rows).toEqual([[id, ['c', 2]]]);
    expect(itemIds({ eager_relations: ['articles'] }).code).toBe('INVALID_QUERY');
    expect(itemIds({ filter, columns: { Columns: [] } }).rows).toEqual([[]]);
  });

  it('slice blobs', async () => {
    const rows = await db.items.select({ columns: ['bytes'], slices: { bytes: { start: 1, length: 1 } } });
    expect(rows).toEqual(sorted(ITEMS, []).map(({ bytes }) => ({ bytes: bytes && bytes.slice(1, 2) })));
  });

  it('sum exactly, or fail', async () => {
    const sumOf = (values) => values.reduce((sum, value) => sum + (value ?? 0n), 0n);
    const sums = await db.items.aggregate({
      compute: { big: { sum: 'big' }, price: { sum: 'price' }, wide: { sum: 'wide' } },
    });
    expect(sums.big).toBe(sumOf(ITEMS.map(({ big }) => big)));
    for (const column of ['price', 'wide'])
      expect(cents(sums[column])).toBe(sumOf(ITEMS.map((item) => cents(item[column] ?? '0'))));
    await db.accounts.insertMany(
      ['a', 'b'].map((name) => ({ email: `${name}@example.com`, score: 2n ** 63n - 1n })),
    );
    expect((await failureOf(db.accounts.aggregate({ compute: { all: { sum: 'score' } } }))).code).toBe(
      'INVALID_VALUE',
    );
  });
});

describe('limits', () => {
  const isOne = { Eq: ['id', literal('uint32', 1)] };
  const nest = (times, start, wrap) =>
    Array.from({ length: times }).reduce((inner, _, index) => wrap(inner, index), start);
  const related = (relation, filter) => ({ Related: { relation, quantifier: { AtLeastOne: null }, filter } });
  const join = (_, index) => ({
    join_type: { Left: null },
    table: 'items',
    alias: `i${index}`,
    on: [['id', `i${index}.id`]],
  });

  it.each([
    [
      'filterConditions',
      (n) => selecting('items', { filter: nest(n - 1, isOne, (inner) => ({ And: [inner, isOne] })) }),
    ],
    [
      'filterConditions',
      (n) => selecting('items', { filter: nest(n - 1, isOne, (inner) => ({ Or: [isOne, inner] })) }),
    ],
    ['filterConditions', (n) => selecting('items', { filter: { AllOf: Array(n).fill(related('group')) } })],
    [
      'filterDepth',
      (n) =>
        selecting('items', {
          filter: nest(n, isOne, (inner, i) => ({ [i % 2 ? 'And' : 'Or']: [isOne, inner] })),
        }),
    ],
    ['filterDepth', (n) => selecting('items', { filter: nest(n, isOne, (inner) => ({ Not: inner })) })],
    [
      'relationDepth',
      (n) => selecting('folders', { filter: nest(n, isOne, (inner) => related('parent', inner)) }),
    ],
    [
      'relationDepth',
      (n) =>
        selecting(
          'folders',
          nest(n, query(), (inner) => query({ relations: [['parent', inner]] })),
        ),
    ],
    [
      'joins',
      (n) => ({
        Join: { table: 'items', joins: Array.from({ length: n }, join), columns: ['id'], order_by: [] },
      }),
    ],
    [
      'listLength',
      (n) => selecting('items', { filter: { In: ['id', literal('list', Array(n).fill(isOne.Eq[1]))] } }),
    ],
  ])('%s is reached, and not passed: case %#', (limit, operation) => {
    expect(send(operation(LIMITS[limit])).message).toBeUndefined();
    expect(send(operation(LIMITS[limit] + 1)).code).toBe('LIMIT_EXCEEDED');
  });
});

describe('on many rows', () => {
  const COUNT = 12_000;
  beforeAll(() => {
    const rows = Array.from({ length: COUNT }, (_, n) => ({
      id: 1000 + n,
      small: n % 2 ? 5 : null,
      label: n % 3 ? 'same' : null,
    }));
    return db.items.insertMany(rows);
  });

  it.each([[{ id: 'desc' }], [{ label: 'asc' }], [{ label: 'desc' }], [{ small: 'desc', label: 'desc' }]])(
    'a deep page by %j costs what an early one does, among ties and NULLs',
    async (orderBy) => {
      const costAt = async (depth) => {
        const { next } = await db.items.page({ orderBy, limit: depth, columns: ['id'] });
        return costOf((metered) => metered.items.page({ orderBy, limit: 20, after: next }));
      };
      const costs = [await costAt(100), await costAt(COUNT / 2 - 100), await costAt(COUNT - 100)];
      const byOffset = await costOf((metered) =>
        metered.items.select({ orderBy, limit: 20, offset: COUNT - 100 }),
      );
      expect(Math.max(...costs) / Math.min(...costs)).toBeLessThan(1.15);
      expect(Math.max(...costs)).toBeLessThan(byOffset);
    },
  );

  it("refuses another order's cursor, and one that is not a cursor", async () => {
    const { next: after } = await db.items.page({ orderBy: { label: 'asc' }, limit: 1 });
    expect((await failureOf(db.items.page({ orderBy: { label: 'desc' }, after }))).code).toBe(
      'INVALID_QUERY',
    );
    expect(itemIds({ after: literal('blob', Uint8Array.of(1, 2, 3)) }).code).toBe('INVALID_QUERY');
  });

  it.each([
    [{ id: 1 }, false],
    [{ label: { startsWith: 'a' } }, false],
    [{ label: { like: 'a%' } }, false],
    [{ bytes: { startsWith: Uint8Array.of(1) } }, false],
    [{ label: { in: ['a', null] } }, false],
    [{ not: { label: { ne: 'a' } } }, false],
    [{ not: { label: { gt: 'a' } } }, false],
    [{ group: { name: 'a' } }, false],
    [{ label: { contains: 'a' } }, true],
    [{ ratio: 1 }, true],
  ])('explain says whether case %# scans the table', async (where, fullScan) => {
    const explanation = await db.explain((b) => b.items.select({ where, with: { group: true } }));
    expect(explanation.fullScan, explanation.steps.join('\n')).toBe(fullScan);
  });
});

it.skipIf(select1Records.length === 0)("passes sqllogictest's select1 through sql_query", () => {
  const queries = select1Records.filter(([head]) => head.startsWith('query'));
  expect(queries).toHaveLength(1000);
  for (const [, ...lines] of queries) {
    const sql = lines.slice(0, lines.indexOf('----')).join('\n');
    const expected = lines.slice(lines.indexOf('----') + 1);
    const values = call(METHODS.sqlQuery, { sql, params: [] })
      .rows.flat()
      .map((value) => String(value ?? 'NULL'));
    const hash = createHash('md5')
      .update(values.map((value) => `${value}\n`).join(''))
      .digest('hex');
    expect(
      /hashing/.test(expected[0]) ? [`${values.length} values hashing to ${hash}`] : values,
      sql,
    ).toEqual(expected);
  }
});
