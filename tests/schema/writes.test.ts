import { describe, expect, it } from 'vitest';
import { asyncApi, buildBatch, buildOperation, syncApi } from '../../packages/query/src/index.ts';
import { NULL, text, uint32, uint64 } from '../support/query-model.ts';
import { failureOf } from './failures.ts';
import { schema } from './library.ts';
import { b, bodyOf } from './requests.ts';

const where = { id: 1 };
const filter = { Eq: ['id', uint32(1)] };

describe('inserts', () => {
  it('leave absent values to the database, and give the stored row', () => {
    const columns = ['id', 'name', 'email', 'mentor_id'];
    const request = b.authors.insert({ email: null, name: ' a ', mentor_id: undefined });
    expect(bodyOf(request)).toStrictEqual({
      table: 'authors',
      columns,
      rows: { kind: 'rows', value: [[undefined, text(' a '), NULL, undefined]] },
      returning: { Columns: columns },
    });
    expect(request.read({ count: 1, rows: [[7, 'a', null, null]] })).toEqual({
      id: 7,
      name: 'a',
      email: null,
      mentor_id: null,
    });
  });

  it('read nothing back unless asked to', () => {
    const requests = [
      b.categories.insert({ code: 'a' }, { returning: false }),
      b.categories.insertMany([{ code: 'a' }]),
    ];
    expect(requests.map((request) => bodyOf(request).returning)).toEqual([undefined, undefined]);
    expect(requests.map((request) => request.read({ count: 1, rows: [] }))).toEqual([undefined, 1]);
  });

  it('need no owner, and name no computed column', () => {
    expect(bodyOf(b.profiles.insert({ author_id: 1 })).rows.value[0].at(-1)).toBeUndefined();
    expect(bodyOf(b.books.insertMany([])).columns).not.toContain('sheets');
  });

  it('say what to do on a conflict', () => {
    const row = { name: 'a' };
    const requests = [
      b.authors.upsert(row),
      b.authors.upsertMany([row], { target: ['email'], update: ['name'] }),
      b.authors.insertMany([row], { skipExisting: true }),
      b.authors.insertMany([row], { skipExisting: ['email'] }),
    ];
    expect(requests.map((request) => bodyOf(request).on_conflict)).toEqual([
      { target: [], action: { Update: [] } },
      { target: ['email'], action: { Update: ['name'] } },
      { target: [], action: { Ignore: null } },
      { target: ['email'], action: { Ignore: null } },
    ]);
  });

  it.each([
    ['MISSING_VALUE', 'author_id', { title: 'a' }],
    ['UNKNOWN_COLUMN', 'isbn', { title: 'a', author_id: 1, isbn: 1 }],
    ['INVALID_QUERY', 'sheets', { title: 'a', author_id: 1, sheets: 1 }],
    ['INVALID_VALUE', undefined, null],
  ])('fail with %s, the column and the row', (code, column, row) => {
    const error = failureOf(() => b.books.insertMany([{ title: 'a', author_id: 1 }, row]));
    expect(error).toMatchObject({ code, table: 'book', column, row: 1 });
  });
});

describe('changes', () => {
  it('update', () => {
    const request = b.books.update({
      where,
      set: { price: null, title: undefined },
      increment: { sold: 1n },
      decrement: { author_id: 2 },
      returning: ['sold'],
      expect: 1,
    });
    const changes = [
      ['price', { Set: NULL }],
      ['sold', { Add: uint64(1n) }],
      ['author_id', { Subtract: uint32(2) }],
    ];
    expect(request.step).toEqual({
      operation: { Update: { table: 'book', changes, filter, returning: { Columns: ['sold'] } } },
      expect: { min: 1, max: 1 },
    });
    expect(request.read({ count: 1, rows: [[5n]] })).toEqual([{ sold: 5n }]);
  });

  it('delete, by default as the foreign keys declare', () => {
    expect(bodyOf(b.books.delete({ where }))).toEqual({
      table: 'book',
      behavior: { Declared: null },
      filter,
    });
    expect(b.books.delete({ all: true, behavior: 'cascade', expect: { max: 3 } }).step).toStrictEqual({
      operation: { Delete: { table: 'book', behavior: { Cascade: null } } },
      expect: { min: 0, max: 3 },
    });
  });

  it('connect and disconnect', () => {
    const link = { table: 'book', relation: 'categories', source: filter };
    expect(b.books.connect('categories', { where, related: { code: 'a' } }).step.operation).toEqual({
      Connect: { ...link, target: { Eq: ['code', text('a')] } },
    });
    expect(b.books.disconnect('categories', { where, related: 'all' }).step.operation).toEqual({
      Disconnect: { ...link, target: { AllOf: [] } },
    });
  });

  it.each([
    ['needs a value in set', () => b.books.update({ where, set: { title: undefined } })],
    ['only one way', () => b.books.update({ where, set: { pages: 1 }, increment: { pages: 1 } })],
    ['column of numbers', () => b.books.update({ where, increment: { title: 'a' } })],
    ['must be a bigint', () => b.books.update({ where, increment: { sold: undefined } })],
    ['is computed', () => b.books.update({ where, set: { sheets: 1 } })],
    ['no option "id"', () => b.books.delete({ id: 1 })],
    ['every row', () => b.books.delete()],
    ['true or false', () => b.books.delete({ all: 'no' })],
    ['behavior must be', () => b.books.delete({ where, behavior: 'Cascade' })],
    ['above its max', () => b.books.delete({ where, expect: { min: 2, max: 1 } })],
    ['a min or a max', () => b.books.delete({ where, expect: {} })],
    ['unique set', () => b.authors.upsert({ name: 'a' }, { target: ['name'] })],
    ['at least one column', () => b.authors.upsert({ name: 'a' }, { update: [] })],
    ['use insertMany', () => b.authors.insert([{ name: 'a' }])],
    ['many-to-many', () => b.authors.connect('books', { where, related: where })],
    ['every row of categories', () => b.books.disconnect('categories', { where })],
  ])('are refused with: %s', (message, call) => {
    expect(failureOf(call).message).toContain(message);
  });
});

describe('raw SQL', () => {
  it('binds each value by its type, and leaves the text as written', () => {
    const [date, bytes] = [new Date(0), new Uint8Array(1)];
    const { sql, params } = bodyOf(
      b.sql
        .query`SELECT ${"'; --"} LIKE '\_', ${1}, ${1.5}, ${2n ** 63n}, ${true}, ${date}, ${bytes}, ${null}`,
    );
    expect(sql).toBe("SELECT ? LIKE '\\_', ?, ?, ?, ?, ?, ?, ?");
    expect(params.map(({ kind }) => kind)).toEqual([
      'text',
      'int64',
      'float',
      'nat',
      'boolean',
      'dateTime',
      'blob',
      'null',
    ]);
    expect(params.map(({ value }) => value)).toEqual(["'; --", 1n, 1.5, 2n ** 63n, true, date, bytes, null]);
    expect(b.sql.execute({ text: 'X ?', params: ['a'] }).step.operation).toEqual({
      SqlExecute: { sql: 'X ?', params: [text('a')] },
    });
  });

  it('names cells as the database does, and drops none', () => {
    const read = (...columns) => b.sql.query`SELECT 1, 2`.read({ count: 1, columns, rows: [[1n, 2n]] });
    expect(Object.entries(read('a', '__proto__')[0])).toEqual([
      ['a', 1n],
      ['__proto__', 2n],
    ]);
    expect(failureOf(() => read('a', 'a')).message).toContain('two columns named "a"');
  });

  it('refuses a plain string, and a value that cannot be bound', () => {
    expect(failureOf(() => b.sql.query('SELECT 1')).message).toContain('tagged template');
    expect(failureOf(() => b.sql.query`SELECT ${1}, ${undefined}`).message).toContain('SQL parameter 2');
  });
});

describe('front ends', () => {
  const run = (request) => request.read({ count: 1, rows: [[3n]] });

  it('answer at once, or by a promise that also carries a mistake', async () => {
    const remote = asyncApi(schema, async (request) => run(request));
    expect(syncApi(schema, run).books.count()).toBe(3);
    await expect(remote.books.count()).resolves.toBe(3);
    await expect(remote.books.innerJoin('nothing', {}).count()).rejects.toMatchObject({
      code: 'UNKNOWN_TABLE',
    });
  });

  it("read a batch's outcomes, each by its own call", () => {
    const batch = buildBatch(schema, (b) => [b.books.count(), b.books.delete({ where })]);
    expect(batch.requests.map(({ writes }) => writes)).toEqual([false, true]);
    expect(
      batch.read([
        { count: 1, rows: [[3n]] },
        { count: 2, rows: [] },
      ]),
    ).toEqual([3, 2]);
    expect(buildOperation(schema, (b) => b.books.delete({ where }))).toEqual(
      batch.requests[1].step.operation,
    );
  });

  it('refuse a batch that makes a write and leaves it out', () => {
    const forgetful = (b) => {
      b.books.delete({ where });
      return [b.books.count()];
    };
    expect(failureOf(() => buildBatch(schema, forgetful)).message).toContain('was left out');
  });

  it('refuse a batch of anything but requests', () => {
    expect(failureOf(() => buildBatch(schema, () => [Promise.resolve()])).message).toContain('own argument');
    expect(failureOf(() => buildBatch(schema, async () => [])).message).toContain('cannot be async');
  });
});
