import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { schema } from '../fixtures/queries/schema.ts';
import { failureOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { literal, NULL, query, selecting } from '../support/query-model.ts';
import { ok, wireCalls, wireQuery } from '../support/wire-calls.ts';
import { admin, installQueries, select1Records } from './canister.ts';
import { cents, compare, filter, GROUPS, ITEMS, matches, order, sorted, window, windowed } from './model.ts';
import { agreeOnEach } from './properties/agree.ts';

let canister, db, call, send, costOf;
beforeAll(async () => {
  ({ canister, db, call, send, costOf } = await installQueries());
  await db.groups.insertMany(GROUPS);
  await db.items.insertMany(ITEMS);
});

const holds = (numRuns, ...property) => fc.assert(fc.asyncProperty(...property), { seed: 4, numRuns });
const matching = (where) => ITEMS.filter((item) => matches(item, where));
const itemIds = (parts) => send(selecting('items', { columns: { Columns: ['id'] }, ...parts }));

async function allPages(table, options) {
  const rows = [];
  let after = null;
  do {
    const page = await table.page({ ...options, after });
    rows.push(...page.rows);
    after = page.next;
  } while (after !== null && rows.length < 200);
  return rows;
}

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
        const groupOf = (item) => GROUPS.find(({ name }) => name === item.group_name) ?? null;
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

describe('filters', () => {
  const distinct = async (column, test) =>
    (await db.items.select({ columns: [column], where: { [column]: test }, distinct: true })).map(
      (row) => row[column],
    );

  it('compare and sort uint64 by value', async () => {
    const test = { gt: 9n, in: [9n, 10n, 2n ** 63n, 2n ** 64n - 1n] };
    expect(await distinct('big', test)).toEqual([10n, 2n ** 63n, 2n ** 64n - 1n]);
  });

  it('take _ and % literally, except in a pattern', async () => {
    expect(await distinct('label', { contains: 'a_c' })).toEqual(['a_c']);
    expect(await distinct('label', { endsWith: '%' })).toEqual(['a%']);
    expect(await distinct('label', { like: 'a_c' })).toEqual(['a\\c', 'a_c', 'abc']);
    expect(await distinct('label', { like: 'A%' })).toEqual(['A']);
  });

  it('count NULL as "not 1"', async () => {
    expect((await db.groups.select({ where: { level: { ne: 1 } } })).map(({ level }) => level)).toEqual([
      null,
      2,
    ]);
    expect((await db.groups.select({ where: { not: { level: 1 } } })).map(({ level }) => level)).toEqual([
      null,
      2,
    ]);
    expect(itemIds({ filter: { Eq: ['small', NULL] } }).rows).toHaveLength(
      matching({ small: { eq: null } }).length,
    );
  });

  it('accept an integer of another width', () => {
    expect(itemIds({ filter: { Eq: ['id', literal('int64', 1n)] } }).rows).toEqual([[1]]);
    expect(itemIds({ filter: { In: ['id', literal('list', [literal('uint8', 1)])] } }).rows).toEqual([[1]]);
  });

  it.each([
    [{ Eq: ['id', literal('int32', -1)] }, 'INVALID_VALUE'],
    [{ Gt: ['small', literal('int32', 300)] }, 'INVALID_VALUE'],
    [{ Eq: ['id', literal('text', '1')] }, 'INVALID_VALUE'],
    [{ AnyOf: [{ AllOf: [] }, { In: ['id', literal('list', [literal('text', '1')])] }] }, 'INVALID_VALUE'],
    [{ Gt: ['small', NULL] }, 'INVALID_VALUE'],
    [{ Contains: ['label', NULL] }, 'INVALID_VALUE'],
    [{ Eq: ['color', literal('text', 'blue')] }, 'VALIDATION_FAILED'],
    [{ NotIn: ['color', literal('list', [literal('text', 'blue')])] }, 'VALIDATION_FAILED'],
    [{ Like: ['id', literal('text', '1%')] }, 'INVALID_QUERY'],
    [{ Json: ['label', { HasKey: 'a' }] }, 'INVALID_QUERY'],
    [{ IsNull: `x${'😀'.repeat(200)}` }, 'UNKNOWN_COLUMN'],
    [{ IsNull: '__proto__' }, 'UNKNOWN_COLUMN'],
    [{ IsNull: 'id" OR 1 --' }, 'UNKNOWN_COLUMN'],
    [{ Related: { relation: 'constructor', quantifier: { Every: null } } }, 'INVALID_QUERY'],
  ])('refuse the impossible: case %#', (filter, code) => {
    expect(itemIds({ filter }).code).toBe(code);
  });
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

describe('JSON', () => {
  const DOCUMENTS = [
    { a: { b: [{ c: 1 }, { c: 2.5 }] }, tags: ['x', 'y'], on: true, 'q"$*': 'odd' },
    { a: { b: [{ c: '1' }] }, tags: ['y'], on: 1, gone: null },
    [{ c: 1 }],
    null,
  ];
  beforeAll(() => db.articles.insertMany(DOCUMENTS.map((data, index) => ({ id: 101 + index, data }))));
  const found = async (data) =>
    idsOf(await db.articles.select({ where: { id: { gt: 100 }, data } })).map((id) => id - 101);

  it.each([
    [{ path: 'a.b[0].c', eq: 1 }, [0]],
    [{ path: 'a.b[0].c', eq: '1' }, [1]],
    [{ path: 'a.b[1].c', gt: 2 }, [0]],
    [{ path: 'a.b[0].c', gte: 0 }, [0]],
    [{ path: 'a.b[0].c', lt: 2n ** 63n }, [0]],
    [{ path: '[0].c', eq: 1 }, [2]],
    [{ path: 'q"$*', eq: 'odd' }, [0]],
    [{ path: 'on', eq: true }, [0]],
    [{ path: 'on', in: [1, 'true'] }, [1]],
    [{ path: 'tags', in: [['y'], '["x","y"]'] }, [1]],
    [{ path: 'tags', eq: ['y', 'x'] }, []],
    [{ path: 'gone', isNull: true }, [0, 1, 2, 3]],
    [{ hasKey: 'gone' }, [1]],
    [{ contains: { tags: ['y'] } }, [0, 1]],
    [{ eq: { gone: null, on: 1, tags: ['y'], a: { b: [{ c: '1' }] } } }, [1]],
    [{ in: [[{ c: 1 }], null] }, [2, 3]],
  ])('case %# finds its documents', async (test, expected) => {
    expect(await found(test)).toEqual(expected);
  });

  it.each(['', '.a', 'a.', 'a..b', 'a[', 'a[]', 'a[-1]', 'a]', 'a[#-1]'])(
    'refuses the path %j',
    async (hasKey) => {
      expect((await failureOf(found({ hasKey }))).code).toBe('INVALID_QUERY');
    },
  );
});

describe('search', () => {
  const TITLES = [
    'rain or shine in a long and rambling title',
    'Rain, rain, rain',
    'Café NEAR the sea',
    'rainbow',
  ];
  beforeAll(() => db.articles.insertMany(TITLES.map((title, index) => ({ id: index + 1, title }))));
  const found = async (search, options) => idsOf(await db.articles.select({ search, ...options }));

  it('ranks the best match first, unless an order is given', async () => {
    expect(await found('rain')).toEqual([2, 1]);
    expect(await found('rain', { orderBy: { id: 'asc' } })).toEqual([1, 2]);
    expect(
      idsOf(await allPages(db.articles, { search: 'rain', orderBy: { title: 'desc' }, limit: 1 })),
    ).toEqual([1, 2]);
  });

  it.each([
    ['rain OR sea', []],
    ['rain OR shine', [1]],
    ['cafe NEAR sea', [3]],
    ['rain*', [2, 1]],
    ['"rain — -shine', [1]],
    ['title:(rain', [1]],
    ['', []],
    ['"*', []],
  ])('takes %j as words', async (words, expected) => {
    expect(await found(words)).toEqual(expected);
  });

  it('folds words, and finds Chinese', async () => {
    await db.articles.insert({ id: 9, title: '🥳Phở in Wrocław, 北京烤鸭' });
    expect([await found('PHO wroclaw'), await found('烤鸭'), await found('鸭烤')]).toEqual([[9], [9], []]);
    await db.articles.delete({ where: { id: 9 } });
  });

  it("highlights through a table's own method too, as JSON", () => {
    const { select_articles } = wireCalls(canister, schema, admin);
    const query = {
      columns: { Columns: ['title'] },
      search: 'rainb',
      search_prefix: true,
      highlight: ['title'],
    };
    expect(ok(select_articles(wireQuery(query), [])).map(({ title }) => JSON.parse(title[0]))).toEqual([
      [{ text: 'rainbow', isMatch: true }],
    ]);
  });

  it('narrows counts and aggregates', async () => {
    expect(await db.articles.count({ search: 'rain' })).toBe(2);
    expect(await db.articles.count({ search: 'rain', where: { id: { gt: 1 } } })).toBe(1);
    expect(await db.articles.count({ search: 'rain OR sea' })).toBe(0);
    const compute = { last: { max: 'id' } };
    expect(await db.articles.aggregate({ search: 'cafe', compute })).toEqual({ last: 3 });
  });

  it('follows updates and deletes', async () => {
    await db.articles.update({ where: { id: 4 }, set: { title: 'snow' } });
    await db.articles.delete({ where: { id: 3 } });
    expect([await found('rainbow'), await found('snow'), await found('sea')]).toEqual([[], [4], []]);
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
