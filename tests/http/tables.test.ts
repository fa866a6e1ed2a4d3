import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '#schema';
import { guardFormulas } from '../../packages/transfer/src/values/formulas.ts';
import { schema } from '../fixtures/http/schema.ts';
import { openLibrary, SAMPLE } from './library.ts';

const { get } = openLibrary();
const idsOf = (url) => {
  const { status, json, text } = get(url);
  expect(status, text).toBe(200);
  return json().map(({ id }) => id);
};

test.each([
  ['', [1, 2, 3, 5]],
  ['year=gte.2020&year=lt.2024', [1]],
  ['year=neq.2020', [2, 5]],
  ['year=not.eq.2020', [2, 5]],
  ['year=isdistinct.2020', [2, 3, 5]],
  ['year=is.null', [3]],
  ['year=not.is.null', [1, 2, 5]],
  ['year=in.(2020,1999)', [1, 5]],
  ['year=not.in.(2020)', [2, 5]],
  ['year=not.in.()', [1, 2, 3, 5]],
  ['is_draft=is.false&id=gt.3', [5]],
  ['title=like.Stable*', [1]],
  ['title=ilike.*éTÉ*', [2]],
  ['title=like(any).{U*,A*}', [3, 5]],
  ['title=eq.Stable+Memory', [1]],
  ['title=plfts.ete', [2]],
  ['search=plfts.stable', [1]],
  ['or=(year.lt.2000,and(year.gt.2020,title.like.É*))', [2, 5]],
  ['not.or=(year.lt.2000,year.gt.2020)', [1]],
  ['order=year', [5, 1, 2, 3]],
  ['order=year.desc', [3, 2, 1, 5]],
  ['order=year.desc.nullslast&limit=2&offset=1', [1, 5]],
  ['order=year.nullsfirst', [3, 5, 1, 2]],
  ['select=id,author(name)&order=author(name).desc,id', [5, 3, 1, 2]],
  ['select=id,author!inner()&author.name=eq.author 2', [3]],
  ['select=id,author()&author=is.null', [5]],
  ['select=id,tags()&tags=not.is.null&tags.name=eq.old', [1]],
  ['select=id,tags()&or=(tags.not.is.null,id.eq.5)', [1, 5]],
])('books?%s', (query, ids) => expect(idsOf(`/api/books?${query}`)).toEqual(ids));

test('select renames, nests, filters and counts related rows', () => {
  const select = 'n:name,books(title,tags(name)),total:books(count)';
  expect(
    get(`/api/authors?select=${select}&books.order=year.desc&books.tags.limit=1&id=neq.2`).json(),
  ).toEqual([
    {
      n: 'author 1',
      books: [
        { title: 'Été à Paris', tags: [] },
        { title: 'Stable Memory', tags: [{ name: 'new' }] },
      ],
      total: [{ count: 2 }],
    },
    { n: 'author 3', books: [], total: [{ count: 0 }] },
  ]);
});

test('a relation is found by its table and a hint, or by its column', () => {
  expect(get('/api/books?id=eq.1&select=a:authors!editor_id(id),b:author_id(id)').json()).toEqual([
    { a: { id: 2 }, b: { id: 1 } },
  ]);
});

test('a column may be called order', () => {
  expect(get('/api/tags?order=gt.0&order=order.asc&select=name').json()).toEqual([
    { name: 'old' },
    { name: 'new' },
  ]);
});

test('each value in a reply finds its row again, alone and in lists', () => {
  const { text } = get('/api/samples?id=eq.1');
  const row = {
    ...JSON.parse(text)[0],
    big: /"big":(-\d+)/.exec(text)[1],
    data: JSON.stringify(SAMPLE.data),
  };
  expect(Object.keys(row)).toEqual(Object.keys(SAMPLE));
  for (const [name, value] of Object.entries(row)) {
    const inQuotes = encodeURIComponent(`"${String(value).replace(/["\\]/g, '\\$&')}"`);
    for (const filter of [
      `${name}=eq.${encodeURIComponent(value)}`,
      `${name}=in.(${inQuotes})`,
      `or=(${name}.eq.${inQuotes})`,
    ])
      expect(idsOf(`/api/samples?${filter}`), filter).toEqual([1]);
  }
  for (const filter of [
    'at=eq.2026-01-31T14:00:00.5+02:00',
    'at=gt.2026-01-31',
    'or=(data.cs.{"tags":["y"],"n":1},id.eq.9)',
  ])
    expect(idsOf(`/api/samples?${filter}`), filter).toEqual([1]);
});

describe('a caller sees only what is public', () => {
  test('a closed table is as one that does not exist', () => {
    const [closed, missing] = ['contracts', 'absent'].map((name) => get(`/api/${name}`));
    expect(closed.status).toBe(404);
    expect(closed.text).toBe(missing.text.replace('absent', 'contracts'));
    expect(get('/api/authors?select=x(*)').json().message).toBe(
      'authors has no public relation "x". It has: books.',
    );
    expect(get('/api/authors?select=contracts(*)').status).toBe(400);
    expect(get('/openapi.json').text).not.toContain('contract');
  });

  test('so is a table whose endpoints are off', () => {
    const { get: getSome } = openLibrary([schema.tables.get('authors')]);
    expect(getSome('/api/books').status).toBe(404);
    expect(getSome('/api/authors?select=books(id)').status).toBe(400);
    expect(Object.keys(getSome('/openapi.json').json().paths)).toEqual(['/api/authors']);
  });

  test('hidden rows and protected values match nothing, and are not counted', () => {
    expect(
      get('/api/authors?select=email')
        .json()
        .map(({ email }) => email),
    ).toEqual(['1@example.com', null, null]);
    expect(idsOf('/api/authors?email=like.2*')).toEqual([]);
    expect(idsOf('/api/authors?email=not.like.1*')).toEqual([]);
    expect(idsOf('/api/authors?select=id,books!inner()')).toEqual([1, 2]);
    expect(get('/api/books?limit=1', { prefer: 'count=exact' }).headers['Content-Range']).toBe('0-0/4');
  });
});

test.each([
  ['books?yeer=eq.1', 'no column "yeer"'],
  ['books?year=2020', 'an operator and a value'],
  ['books?year=match.2', 'The operator "match" is not supported'],
  ['books?year=eq.soon', 'books.year must be a whole number'],
  ['books?year=like.2*', 'needs a text column'],
  ['books?title=wfts.a', '"wfts" is not supported'],
  ['books?year=plfts.a', 'covers title'],
  ['books?title=eq.100%', '%25'],
  ['books?select=id::text', 'A cast'],
  ['books?select=year.sum()', 'An aggregate'],
  ['books?select=count', 'count=exact'],
  ['books?select=...author(name)', 'Spreading'],
  ['books?select=authors(name)', 'Name one of them: author, editor'],
  ['books?select=id,id:title', 'the key "id" twice'],
  ['books?select=tags(name', 'expected ")"'],
  ['books?author.name=eq.x', 'not a relation in select'],
  ['books?limit=-1', 'a whole number'],
  ['books?offset=9007199254740991', 'up to 15 digits'],
  ['books?limit=1&limit=2', 'twice'],
  ['books?order=year.up', 'found ".up"'],
  ['samples?data->>n=eq.1', 'JSON path'],
  ['samples?at=eq.2026-02-30', 'must be a time'],
  ['samples?at=eq.2026-01-01T00:00:00.0001Z', 'no finer than a millisecond'],
  ['samples?who=eq.nobody', 'must be a principal'],
])('%s is a 400 that names the cause', (url, cause) => {
  const { status, json } = get(`/api/${url}`);
  expect([status, json().message]).toEqual([400, expect.stringContaining(cause)]);
});

test('limits hold at their size, and refuse past it', () => {
  const long = (length) => get(`/api/books?${'title=eq.'.padEnd(length, 'x')}`).status;
  expect([long(LIMITS.urlQueryLength), long(LIMITS.urlQueryLength + 1)]).toEqual([200, 414]);
  const tree = (depth) => get(`/api/books?or=${'(or'.repeat(depth - 1)}(id.eq.1${')'.repeat(depth)}`);
  expect([tree(LIMITS.filterDepth).status, tree(4000).json().code]).toEqual([200, 'LIMIT_EXCEEDED']);
  const nested = (depth) => {
    const path = Array.from({ length: depth }, (_, level) => (level % 2 ? 'books(' : 'author('));
    return get(`/api/books?id=eq.3&select=${path.join('')}id${')'.repeat(depth)}`);
  };
  expect([nested(LIMITS.relationDepth).status, nested(LIMITS.relationDepth + 1).json().code]).toEqual([
    200,
    'LIMIT_EXCEEDED',
  ]);
});

test('paging by Range, counting by HEAD, one object, and other methods', () => {
  const page = get('/api/books?select=id', { range: '1-2', prefer: 'count=exact' });
  expect([page.status, page.headers['Content-Range'], page.text]).toEqual([
    200,
    '1-2/4',
    '[{"id":2},{"id":3}]',
  ]);
  expect(get('/api/books?offset=9').headers['Content-Range']).toBe('*/*');
  expect(get('/api/books?offset=1', { prefer: 'count=exact' }, 'HEAD').headers['Content-Range']).toBe(
    '1-3/4',
  );
  const one = (query) =>
    get(`/api/books?select=id&${query}`, { accept: 'application/vnd.pgrst.object+json' });
  expect([one('id=eq.1').text, one('').status, one('id=eq.4').json().code]).toEqual([
    '{"id":1}',
    406,
    'PGRST116',
  ]);
  expect(get('/api/books', { accept: 'text/html,*/*;q=0.8' }).headers['Content-Type']).toContain(
    'application/json',
  );
  expect(get('/api/books', { accept: 'text/html' }).status).toBe(406);
  expect(get('/api/books', {}, 'DELETE')).toMatchObject({ status: 405, headers: { Allow: 'GET, HEAD' } });
});

describe('CSV', () => {
  const accept = 'text/csv';

  test('has each kind of value, and NULL as an empty cell', () => {
    expect(get('/api/samples', { accept }).text.split('\r\n')).toEqual([
      Object.keys(SAMPLE).join(),
      `1,-9223372036854775808,0.5,-12.5,"a,b.(c) ""d"" \\ 世界 😀+&=%",true,\\x00ff,2026-01-31,2026-01-31T12:00:00.500Z,${SAMPLE.uuid},"{""tags"":[""x"",""y""],""n"":1}",2vxsx-fae`,
      '2,,,,,,,,,,,',
      '',
    ]);
    expect(get('/api/books?select=author(id)', { accept }).json().message).toContain('A relation in CSV');
    expect(get('/api/books?select="=1":id', { accept }).status).toBe(400);
  });

  test('guards against formulas exactly as an export does', () => {
    const { db, get: getCsv } = openLibrary();
    const text = fc.string({
      unit: fc.constantFrom(...`=+-@＝＋－＠;'"\t\r\n \u00a0\u3000,aé😀`),
      maxLength: 6,
    });
    const texts = fc.sample(text, { seed: 1, numRuns: 3000 });
    db.samples.insertMany(texts.map((value, index) => ({ id: index + 10, text: value })));
    const rows = parse(getCsv('/api/samples?id=gte.10&select=id,text', { accept }).text, { from: 2 });
    expect(rows.map(([, value]) => value)).toEqual(texts.map(guardFormulas));
  });
});
