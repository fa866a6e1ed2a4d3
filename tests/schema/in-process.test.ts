import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { Principal } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { idsOf } from '../support/lists.ts';
import { failureOf } from './failures.ts';
import { Point, schema } from './library.ts';

// The other tests here check requests against the query model. These check that the database reads them as meant.

const db = openDatabase(schema);

beforeEach(() => {
  db.authors.delete({ all: true, behavior: 'cascade' });
  db.authors.insertMany([
    { id: 1, name: ' Ada ', email: 'ADA@example.org' },
    { id: 2, name: 'Bo_b', mentor_id: 1 },
    { id: 3, name: 'Cy', mentor_id: 2 },
  ]);
  db.books.insertMany([
    { id: 1, title: 'One', author_id: 1, pages: 10, state: 'out', price: '65.43', sold: 2n ** 63n },
    { id: 2, title: 'Two', author_id: 1, pages: 21, price: '0.57' },
    { id: 3, title: 'Three', author_id: 2 },
  ]);
});
afterAll(() => db.close());

it('gives back a value of every kind as it was written', () => {
  const row = {
    id: '123e4567-e89b-12d3-a456-426614174000',
    int8: -128,
    int16: -32768,
    int32: -(2 ** 31),
    int64: 2n ** 53n + 1n,
    uint8: 255,
    uint16: 65535,
    uint32: 2 ** 32 - 1,
    uint64: 2n ** 64n - 1n,
    nat: 10n ** 30n,
    float: 0.1,
    decimal: '65.43',
    rounded: '1.01',
    text: "it's 😀\0!",
    boolean: false,
    blob: new Uint8Array([0, 255]),
    date: '2024-02-29',
    dateTime: new Date(-1),
    json: { a: [1, null] },
    principal: Principal.anonymous(),
  };
  expect(db.samples.insert({ ...row, rounded: '1.005' })).toEqual(row);
  expect(db.samples.select({ where: { ...row, json: { eq: row.json } } })).toEqual([row]);
  for (const json of [{ path: 'a[0]', eq: 1 }, { path: '$.a[0]', eq: 1 }, { hasKey: '$.a' }]) {
    expect(db.samples.count({ where: { json } })).toBe(1);
  }
});

it("tells a row's position only when several were given", () => {
  const taken = { name: 'Di', email: 'ada@example.org' };
  expect(failureOf(() => db.authors.insert(taken)).message).not.toMatch(/row \d/i);
  expect(failureOf(() => db.authors.insertMany([{ name: 'Ed' }, taken])).message).toMatch(/^Row 1: /);
});

it('gives MISSING_VALUE for a null in a required column, as the canister does', () => {
  const nameless = () => db.authors.update({ where: { id: 1 }, set: { name: null } });
  expect(failureOf(nameless)).toMatchObject({ code: 'MISSING_VALUE', column: 'name' });
});

describe('reads', () => {
  it.each([
    [{ mentor_id: { ne: 1 } }, [1, 3]],
    [{ mentor_id: { notIn: [1] } }, [1, 3]],
    [{ mentor_id: { in: [1, null] } }, [1, 2]],
    [{ name: { contains: '_' } }, [2]],
    [{ name: { startsWith: 'a' } }, []],
    [{ or: [] }, []],
    [{ or: [{ id: 1 }, {}] }, [1, 2, 3]],
    [{ mentor: null }, [1]],
    [{ mentor: { mentor: { name: 'Ada' } } }, [3]],
    [{ books: { some: {} } }, [1, 2]],
    [{ books: { every: { state: 'draft' } } }, [2, 3]],
  ])('%j', (where, expected) => {
    expect(idsOf(db.authors.select({ where, orderBy: { id: 'asc' } }))).toEqual(expected);
  });

  it('load relations, JSON, custom types and slices', () => {
    db.profiles.insert({
      author_id: 1,
      settings: { theme: 'dark' },
      home: new Point(1, 2),
      photo: new Uint8Array([1, 2, 3]),
      owner: Principal.anonymous(),
    });
    db.categories.insertMany([{ code: 'a' }, { code: 'b' }]);
    expect(db.books.connect('categories', { where: { id: 2 }, related: 'all' })).toBe(2);
    expect(db.books.disconnect('categories', { where: 'all', related: { code: 'a' } })).toBe(1);
    const author = db.authors.first({
      where: { profile: { settings: { path: 'size', gt: 11 } } },
      columns: ['name', 'email'],
      with: {
        mentor: true,
        profile: { columns: ['settings', 'home', 'photo'], slices: { photo: { start: 1, length: 1 } } },
        books: { columns: ['sheets'], orderBy: { pages: 'desc' }, limit: 1, with: { categories: true } },
      },
    });
    expect(author).toEqual({
      name: 'Ada',
      email: 'ada@example.org',
      mentor: null,
      profile: { settings: { theme: 'dark', size: 12 }, home: new Point(1, 2), photo: new Uint8Array([2]) },
      books: [{ sheets: 10, categories: [{ code: 'b' }] }],
    });
  });

  it('page and search', () => {
    const first = db.books.page({ orderBy: { title: 'asc' }, limit: 2 });
    const last = db.books.page({ orderBy: { title: 'asc' }, limit: 2, after: first.next });
    expect([idsOf(first.rows), idsOf(last.rows), last.next]).toEqual([[1, 3], [2], null]);
    expect([db.authors.exists({ search: 'ada' }), db.authors.exists({ search: 'ada OR cy' })]).toEqual([
      true,
      false,
    ]);
  });

  it('aggregate and join', () => {
    const compute = {
      n: { count: '*' },
      pages: { sum: 'pages' },
      sold: { sum: 'sold' },
      price: { sum: 'price' },
      mean: { avg: 'pages' },
    };
    const [group, ...others] = db.books.aggregate({
      groupBy: ['author_id'],
      compute,
      having: { pages: { gt: 30 } },
    });
    expect([group, others]).toEqual([
      {
        author_id: 1,
        n: 2,
        pages: 31,
        sold: 2n ** 63n,
        price: expect.stringMatching(/^66(\.00)?$/),
        mean: 15.5,
      },
      [],
    ]);
    expect(db.books.aggregate({ where: { id: 0 }, compute })).toEqual({
      n: 0,
      pages: null,
      sold: null,
      price: null,
      mean: null,
    });

    const joined = db.books.rightJoin('authors', { on: { 'books.author_id': 'authors.id' } });
    expect(joined.count()).toBe(4);
    expect(
      joined.select({
        columns: { name: 'authors.name', again: 'authors.name', title: 'books.title' },
        where: { 'books.id': null },
      }),
    ).toEqual([{ name: 'Cy', again: 'Cy', title: null }]);
    expect(
      joined.aggregate({
        groupBy: ['books.state'],
        compute: { n: { count: '*' } },
        orderBy: { n: 'desc' },
        limit: 1,
      }),
    ).toEqual([{ 'books.state': 'draft', n: 2 }]);
  });

  it('run raw SQL', () => {
    expect(db.sql.query`SELECT id, name FROM authors WHERE name = ${'Cy'}`).toEqual([{ id: 3n, name: 'Cy' }]);
    expect(db.sql.execute`UPDATE "Book List" SET pages = ${1} WHERE id = 3 RETURNING pages`).toEqual({
      count: 1,
      rows: [{ pages: 1n }],
    });
  });
});

describe('writes', () => {
  it('upsert, skip, increment and cascade', () => {
    expect(db.authors.upsert({ name: 'Eve', email: 'ada@example.org' }, { target: ['email'] })).toMatchObject(
      { id: 1, name: 'Eve' },
    );
    expect(
      db.authors.insertMany(
        [
          { id: 1, name: 'No' },
          { id: 9, name: 'Yes' },
        ],
        { skipExisting: true },
      ),
    ).toBe(1);
    expect(db.authors.insertMany([])).toBe(0);
    expect(
      db.books.update({
        where: { id: 1 },
        increment: { sold: 1n },
        decrement: { price: '0.01' },
        returning: ['sold', 'price'],
      }),
    ).toEqual([{ sold: 2n ** 63n + 1n, price: '65.42' }]);
    expect(failureOf(() => db.authors.delete({ where: { id: 1 } })).code).toBe('STILL_REFERENCED');
    expect(db.authors.delete({ where: { id: 1 }, behavior: 'cascade' })).toBe(3);
    expect(db.authors.get(2).mentor_id).toBeNull();
  });

  it.each([
    ['maxLength', () => db.authors.insert({ name: 'Barbara' })],
    ['email', () => db.authors.update({ all: true, set: { email: 'ada' } })],
    ['oneOf', () => db.books.update({ all: true, set: { state: 'lost' } })],
    ['custom', () => db.books.upsert({ id: 1, title: 'a\nb', author_id: 1 })],
    ['has pages', () => db.books.update({ where: { id: 3 }, set: { state: 'out' } })],
  ])('keep the rule %s', (rule, write) => {
    expect(failureOf(write)).toMatchObject({ code: 'VALIDATION_FAILED', rule });
  });

  it('undo a batch whose expectation fails', () => {
    const batch = () =>
      db.batch((b) => [b.books.delete({ all: true }), b.authors.select({ where: { id: 9 }, expect: 1 })]);
    expect(failureOf(batch)).toMatchObject({ code: 'PRECONDITION_FAILED', step: 1 });
    expect(db.books.count()).toBe(3);
  });
});
