import { describe, expect, it } from 'vitest';
import { text, uint32, uint64 } from '../support/query-model.ts';
import { failureOf } from './failures.ts';
import { Point } from './library.ts';
import { b, bodyOf } from './requests.ts';

const read = (request, ...rows) => request.read({ count: rows.length, rows });

describe('select', () => {
  it('names every column, and the table as the canister knows it', () => {
    expect(b.shelved.select().step).toStrictEqual({
      operation: {
        Select: {
          table: 'shelvings',
          query: { columns: { Columns: ['category_code', 'book_id'] }, eager_relations: [], order_by: [] },
        },
      },
    });
  });

  it('builds one shape, whatever the order of the options', () => {
    const options = {
      where: { id: 1 },
      columns: ['name'],
      orderBy: [{ name: 'desc' }, { id: 'asc' }],
      limit: 0,
      offset: 2,
      distinct: true,
      search: 'a b',
    };
    const { query } = bodyOf(b.authors.select(options));
    expect(query).toEqual({
      columns: { Columns: ['name'] },
      eager_relations: [],
      order_by: [
        ['name', { Descending: null }],
        ['id', { Ascending: null }],
      ],
      filter: { Eq: ['id', uint32(1)] },
      limit: uint64(0n),
      offset: uint64(2n),
      distinct: true,
      search: text('a b'),
    });
    const reversed = Object.fromEntries(Object.entries(options).reverse());
    expect(Object.keys(bodyOf(b.authors.select(reversed)).query)).toEqual(Object.keys(query));
  });

  it('loads relations, and decodes at every level', () => {
    const request = b.authors.select({
      columns: ['id'],
      with: {
        profile: { columns: ['settings', 'home', 'photo'], slices: { photo: { length: 2 } } },
        books: { columns: ['title'], limit: 1, with: { categories: true } },
      },
    });
    expect(bodyOf(request).query.relations).toMatchObject([
      ['profile', { slices: [{ column: 'photo', start: uint64(0n), length: uint64(2n) }] }],
      ['books', { limit: uint64(1n), relations: [['categories', { columns: { Columns: ['code'] } }]] }],
    ]);
    expect(read(request, [1, ['{"size":1}', '1,2', null], [['t', [['c']]]]], [2, null, []])).toStrictEqual([
      {
        id: 1,
        profile: { settings: { size: 1 }, home: new Point(1, 2), photo: null },
        books: [{ title: 't', categories: [{ code: 'c' }] }],
      },
      { id: 2, profile: null, books: [] },
    ]);
  });

  it('gets by a primary key or by unique columns', () => {
    expect(bodyOf(b.authors.get(1)).query.filter).toEqual({ Eq: ['id', uint32(1)] });
    expect(bodyOf(b.books.get({ title: 'a', author_id: 1 })).query.filter).toEqual({
      AllOf: [{ Eq: ['title', text('a')] }, { Eq: ['author_id', uint32(1)] }],
    });
    expect([read(b.categories.get('a'), ['a']), read(b.categories.get('a'))]).toEqual([{ code: 'a' }, null]);
  });

  it('asks for one row in first and exists', () => {
    expect(bodyOf(b.authors.first()).query.limit).toEqual(uint64(1n));
    expect(bodyOf(b.authors.exists()).query).toMatchObject({
      columns: { Columns: ['id'] },
      limit: uint64(1n),
    });
    expect([read(b.authors.exists(), [1]), read(b.authors.exists()), read(b.authors.first())]).toEqual([
      true,
      false,
      null,
    ]);
  });

  it("pages from the last row's cursor, and knows the last page", () => {
    const request = b.categories.page({ limit: 2 });
    const rows = ['a', 'b', 'c'].map((code, index) => [code, new Uint8Array([255, index])]);
    const { next, ...page } = read(request, ...rows);
    expect(bodyOf(request).query).toMatchObject({ limit: uint64(3n), with_cursor: true });
    expect(page).toEqual({ rows: [{ code: 'a' }, { code: 'b' }] });
    expect(bodyOf(b.categories.page({ after: next })).query.after).toEqual({
      kind: 'blob',
      value: rows[1][1],
    });
    expect(read(request, rows[0], rows[1]).next).toBeNull();
  });
});

describe('aggregates', () => {
  it('groups, filters groups and orders them', () => {
    const request = b.books.aggregate({
      groupBy: ['state'],
      compute: {
        n: { count: '*' },
        pages: { sum: 'pages' },
        sold: { sum: 'sold' },
        mean: { avg: 'price' },
        top: { max: 'title' },
      },
      having: { n: { gt: 1 }, pages: 2, mean: '1.5' },
      orderBy: { n: 'desc' },
    });
    expect(bodyOf(request)).toEqual({
      table: 'book',
      joins: [],
      group_by: ['state'],
      aggregates: [
        ['n', { CountRows: null }],
        ['pages', { Sum: 'pages' }],
        ['sold', { Sum: 'sold' }],
        ['mean', { Avg: 'price' }],
        ['top', { Max: 'title' }],
      ],
      having: {
        AllOf: [
          { Gt: ['n', { kind: 'int64', value: 1n }] },
          { Eq: ['pages', { kind: 'nat', value: 2n }] },
          { Eq: ['mean', { kind: 'decimal', value: '1.5' }] },
        ],
      },
      order_by: [['n', { Descending: null }]],
    });
    expect(read(request, ['out', 2n, 3n, 4n, null, 'z'])).toEqual([
      { state: 'out', n: 2, pages: 3, sold: 4n, mean: null, top: 'z' },
    ]);
  });

  it('gives one row without groups, and never a rounded sum', () => {
    const request = b.books.aggregate({ compute: { pages: { sum: 'pages' } } });
    expect([read(request, [5n]), read(b.books.count(), [7n])]).toEqual([{ pages: 5 }, 7]);
    expect(failureOf(() => read(request, [2n ** 53n + 1n])).message).toContain('past 2^53');
  });
});

describe('joins', () => {
  const on = { 'books.author_id': 'authors.id' };

  it('turns the names of the API into those of the canister', () => {
    const request = b.books
      .innerJoin('authors', { on })
      .leftJoin('profiles', { as: 'p', on: { 'authors.id': 'p.author_id' } })
      .select({
        columns: { title: 'books.title', home: 'p.home' },
        where: { 'books.id': 1 },
        orderBy: { 'p.owner': 'asc' },
      });
    expect(bodyOf(request)).toEqual({
      table: 'book',
      joins: [
        {
          join_type: { Inner: null },
          table: 'authors',
          alias: 'authors',
          on: [['book.author_id', 'authors.id']],
        },
        { join_type: { Left: null }, table: 'profiles', alias: 'p', on: [['authors.id', 'p.author_id']] },
      ],
      columns: ['book.title', 'p.home'],
      filter: { Eq: ['book.id', uint32(1)] },
      order_by: [['p.owner', { Ascending: null }]],
    });
    expect(read(request, ['t', '1,2'])).toStrictEqual([{ title: 't', home: new Point(1, 2) }]);
  });

  it.each([
    ['inner', false, false],
    ['left', false, true],
    ['right', true, false],
    ['full', true, true],
  ])('%s: which side may be null', (type, ...nullable) => {
    const { cells } = b.books[`${type}Join`]('authors', { on }).select({
      columns: ['books.id', 'authors.id'],
    });
    expect(cells.map((cell) => cell.nullable)).toEqual(nullable);
  });

  it('aggregates over a join', () => {
    const request = b.books.innerJoin('authors', { on }).aggregate({
      groupBy: ['books.state'],
      compute: { n: { count: 'authors.email' } },
      orderBy: { 'books.state': 'asc' },
    });
    expect(bodyOf(request)).toMatchObject({
      group_by: ['book.state'],
      aggregates: [['n', { Count: 'authors.email' }]],
      order_by: [['book.state', {}]],
    });
    expect(read(request, ['out', 1n])).toEqual([{ 'books.state': 'out', n: 1 }]);
  });

  it("names a bad value's own table and column", () => {
    const error = failureOf(() =>
      b.books.innerJoin('authors', { on }).count({ where: { 'authors.id': -1 } }),
    );
    expect(error).toMatchObject({ code: 'INVALID_VALUE', table: 'authors', column: 'id' });
  });
});

describe('a read that is refused', () => {
  const deep = (depth) => (depth === 0 ? {} : { with: { mentor: deep(depth - 1) } });
  it.each([
    ['no option "filter"', () => b.authors.select({ filter: { id: 1 } })],
    ['no option "limit"', () => b.books.select({ with: { author: { limit: 1 } } })],
    ['no column "nmae"', () => b.authors.select({ columns: ['nmae'] })],
    ['at least one column', () => b.authors.select({ columns: [] })],
    ['no relation "posts"', () => b.authors.select({ with: { posts: true } })],
    ['at most 8 deep', () => b.authors.select(deep(9))],
    ["'asc' or 'desc'", () => b.authors.select({ orderBy: { id: 'DESC' } })],
    ['limit must be', () => b.authors.select({ limit: -1 })],
    ['offset must be', () => b.authors.select({ offset: NaN })],
    ['cannot be searched', () => b.books.select({ search: 'a' })],
    ['can be sliced', () => b.profiles.select({ columns: ['home'], slices: { photo: { length: 1 } } })],
    ['is undefined', () => b.authors.get(undefined)],
    ['null in a key', () => b.authors.get({ email: null })],
    ['a unique set', () => b.authors.get({ name: 'a' })],
    ['a unique set', () => b.authors.get({})],
    ['{ book_id, category_code }', () => b.shelved.get(1)],
    ['an earlier page', () => b.authors.page({ after: 'abc' })],
    ['at least 1', () => b.authors.page({ limit: 0 })],
    ['column of numbers', () => b.books.aggregate({ compute: { n: { sum: 'title' } } })],
    ['exactly one', () => b.books.aggregate({ compute: { n: { sum: 'id', avg: 'id' } } })],
    ['without groupBy', () => b.books.aggregate({ compute: { n: { count: '*' } }, having: { n: 1 } })],
    ['column in groupBy', () => b.books.aggregate({ groupBy: ['id'], compute: { id: { count: '*' } } })],
    ['cannot be an alias', () => b.books.aggregate({ compute: { ['__proto__']: { count: '*' } } })],
    ['no table "posts"', () => b.books.innerJoin('posts', { on: {} }).select()],
    ['twice', () => b.books.innerJoin('books', { on: {} }).select()],
    ['a pair of columns', () => b.books.innerJoin('authors', { on: {} }).select()],
    ['comes first', () => b.books.innerJoin('authors', { on: { 'authors.id': 'books.author_id' } }).select()],
  ])('says: %s', (message, call) => {
    expect(failureOf(call).message).toContain(message);
  });
});
