import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { schema } from '../fixtures/queries/schema.ts';
import { failureOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { ok, wireCalls, wireQuery } from '../support/wire-calls.ts';
import { admin, allPages, sharedQueries } from './canister.ts';

let db, send, canister;
beforeAll(async () => void ({ db, send, canister } = await sharedQueries()));

describe('a search', () => {
  const TITLES = [
    'rain or shine in a long and rambling title',
    'Rain, rain, rain',
    'Café NEAR the sea',
    'rainbow',
  ];
  beforeAll(async () => {
    await db.articles.delete({ all: true });
    await db.articles.insertMany(TITLES.map((title, index) => ({ id: index + 1, title })));
  });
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

describe('a table with a full-text index', () => {
  const execute = (sql) => send({ SqlExecute: { sql, params: [] } });
  const found = async (search) => idsOf(await db.notes.select({ search }));

  beforeEach(async () => {
    await db.notes.delete({ all: true });
    await db.notes.insertMany(['apple', 'plum'].map((text, id) => ({ id, text })));
  });

  it.each([
    "REPLACE INTO notes (id, owner, text) VALUES (0, x'01', 'pear')",
    "insert or /* quietly */ replace into notes (id, owner, text) values (5, x'01', 'apple')",
    "UPDATE OR REPLACE notes SET text = 'apple' WHERE id = 1",
    "UPDATE OR IGNORE notes SET text = 'plum' WHERE id = 0",
  ])('refuses %s', async (sql) => {
    expect(execute(sql)).toMatchObject({ code: 'INVALID_QUERY', table: 'notes' });
    expect([await found('apple'), await found('plum')]).toEqual([[0], [1]]);
  });

  it('finds nothing by a word that one migration wrote and the next deleted', async () => {
    expect(await found('ghost')).toEqual([]);
  });

  it('keeps the words of interleaved transactions apart, and commits them over other writes', async () => {
    const [one, two, stale] = [await db.begin(), await db.begin(), await db.begin()];
    const seen = async (from) => (await from.notes.select({ search: 'red' })).map(({ text }) => text).sort();
    await one.notes.insert({ id: 10, text: 'red fig' });
    await two.notes.update({ where: { id: 0 }, set: { text: 'red apple' } });
    await db.notes.insert({ id: 11, text: 'red kiwi' });
    await stale.notes.delete({ where: { id: 1 } });
    expect([await seen(stale), await seen(db)]).toEqual([[], ['red kiwi']]);
    await one.commit();
    await two.commit();
    expect((await failureOf(stale.commit())).code).toBe('CONFLICT');
    expect([await seen(db), await found('plum')]).toEqual([['red apple', 'red fig', 'red kiwi'], [1]]);
    expect(plainRows(databaseIn(canister), 'PRAGMA integrity_check')).toEqual([['ok']]);
  });

  it('runs what keeps the index in step', async () => {
    for (const sql of [
      "INSERT OR IGNORE INTO notes (id, owner, text) VALUES (0, x'01', 'REPLACE INTO')",
      "INSERT INTO notes (id, owner, text) VALUES (0, x'01', '') ON CONFLICT DO UPDATE SET text = replace(text, 'apple', 'pear')",
      'REPLACE INTO scratch (id, value) SELECT id, text FROM notes',
    ]) {
      expect(execute(sql)).not.toHaveProperty('code');
    }
    expect([await found('apple'), await found('pear')]).toEqual([[], [0]]);
    expect(plainRows(databaseIn(canister), 'PRAGMA integrity_check')).toEqual([['ok']]);
  });
});
