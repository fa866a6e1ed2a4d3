import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { list, NULL, text, uint32 } from '../support/query-model.ts';
import { failureOf } from './failures.ts';
import { Point } from './library.ts';
import { b, bodyOf } from './requests.ts';

const filterOf = (table, where) => bodyOf(b[table].select({ where })).query.filter;
const id = (value) => ({ Eq: ['id', uint32(value)] });

describe('filters', () => {
  it.each([
    [{}, undefined],
    [{ id: 1 }, id(1)],
    [{ email: null }, { IsNull: 'email' }],
    [{ email: { eq: null, ne: null } }, { AllOf: [{ IsNull: 'email' }, { NotNull: 'email' }] }],
    [{ email: { isNull: false } }, { NotNull: 'email' }],
    ...Object.entries({
      eq: 'Eq',
      ne: 'Ne',
      gt: 'Gt',
      gte: 'Ge',
      lt: 'Lt',
      lte: 'Le',
      like: 'Like',
      contains: 'Contains',
      startsWith: 'StartsWith',
      endsWith: 'EndsWith',
    }).map(([operator, tag]) => [{ name: { [operator]: ' a_%' } }, { [tag]: ['name', text(' a_%')] }]),
    [{ mentor_id: { in: [1, null] } }, { In: ['mentor_id', list(uint32(1), NULL)] }],
    [{ id: { notIn: [] } }, { NotIn: ['id', list()] }],
    [{ or: [] }, { AnyOf: [] }],
    [
      { or: [{ id: 1 }, {}], not: { and: [{ id: 2 }, { id: 3 }] } },
      { AllOf: [{ AnyOf: [id(1), { AllOf: [] }] }, { Not: { AllOf: [id(2), id(3)] } }] },
    ],
    [
      { mentor: { id: 1 } },
      { Related: { relation: 'mentor', quantifier: { AtLeastOne: null }, filter: id(1) } },
    ],
    [{ profile: null }, { Related: { relation: 'profile', quantifier: { NotAny: null } } }],
    ...Object.entries({ some: 'AtLeastOne', every: 'Every', none: 'NotAny' }).map(([key, tag]) => [
      { books: { [key]: { id: 1 } } },
      { Related: { relation: 'books', quantifier: { [tag]: null }, filter: id(1) } },
    ]),
  ])('%j', (where, filter) => {
    expect(filterOf('authors', where)).toEqual(filter);
  });

  const json = (value) => ({ kind: 'json', value });
  it.each([
    [{ contains: { size: 1 } }, { Contains: json('{"size":1}') }],
    [{ hasKey: 'a.b' }, { HasKey: 'a.b' }],
    [{ path: 'a', eq: 'dark' }, { Extract: ['a', { Eq: text('dark') }] }],
    [{ gte: 1.5, path: 'a' }, { Extract: ['a', { Ge: { kind: 'float', value: 1.5 } }] }],
    [
      { path: 'a', in: [1, [2]] },
      { Extract: ['a', { In: list({ kind: 'int64', value: 1n }, json('[2]')) }] },
    ],
    [{ path: 'a', ne: null }, { Extract: ['a', { NotNull: null }] }],
  ])('JSON %j', (settings, filter) => {
    expect(filterOf('profiles', { settings })).toEqual({ Json: ['settings', filter] });
  });

  it('lets a missing path differ from every value', () => {
    const [eq, ne] = ['eq', 'ne'].map((operator) =>
      filterOf('profiles', { settings: { path: 'a', [operator]: 1 } }),
    );
    expect(ne).toEqual({ Not: eq });
  });

  it('encodes a custom type, and matches part of a blob', () => {
    const value = new Uint8Array([1]);
    expect(filterOf('profiles', { home: new Point(1, 2) })).toEqual({ Eq: ['home', text('1,2')] });
    expect(filterOf('profiles', { photo: { endsWith: value } })).toEqual({
      EndsWith: ['photo', { kind: 'blob', value }],
    });
  });
});

describe('a filter that is refused', () => {
  it.each([
    { id: undefined },
    { id: 1, name: { gt: undefined } },
    { id: { in: [1, undefined] } },
    { id: { in: new Array(1) } },
    { not: undefined },
    { or: undefined },
    { mentor: undefined },
    { books: { some: undefined } },
    { books: { some: { title: undefined } } },
    { profile: { settings: { path: 'a', in: [undefined] } } },
  ])('has undefined in it #%#', (where) => {
    const error = failureOf(() => b.authors.select({ where }));
    expect([error.code, error.message]).toEqual(['INVALID_QUERY', expect.stringContaining('is undefined')]);
  });

  it.each([
    ['UNKNOWN_COLUMN', { nmae: 'a' }],
    ['UNKNOWN_COLUMN', JSON.parse('{"__proto__": 1}')],
    ['INVALID_QUERY', null],
    ['INVALID_QUERY', [{ id: 1 }]],
    ['INVALID_QUERY', { or: [undefined] }],
    ['INVALID_QUERY', { id: {} }],
    ['INVALID_QUERY', { id: { constructor: 1 } }],
    ['INVALID_QUERY', { id: { in: 1 } }],
    ['INVALID_QUERY', { id: { gt: null } }],
    ['INVALID_QUERY', { id: { contains: '1' } }],
    ['INVALID_QUERY', { id: { isNull: 'no' } }],
    ['INVALID_QUERY', { categories: {} }],
    ['INVALID_QUERY', { categories: { code: 'a' } }],
    ['INVALID_VALUE', { id: -1 }],
    ['INVALID_VALUE', { id: [1] }],
    ['INVALID_VALUE', { state: { in: ['lost'] } }],
  ])('%s %j', (code, where) => {
    expect(failureOf(() => b.books.select({ where })).code).toBe(code);
  });

  it('is just past a limit', () => {
    const ids = (length) => ({ id: { in: new Array(length).fill(1) } });
    const nested = (depth) => (depth === 0 ? { id: 1 } : { not: nested(depth - 1) });
    expect(filterOf('books', ids(LIMITS.listLength)).In[1].value).toHaveLength(LIMITS.listLength);
    expect(filterOf('books', nested(LIMITS.filterDepth))).toHaveProperty('Not');
    expect(failureOf(() => filterOf('books', ids(LIMITS.listLength + 1))).code).toBe('LIMIT_EXCEEDED');
    expect(failureOf(() => filterOf('books', nested(LIMITS.filterDepth + 1))).code).toBe('LIMIT_EXCEEDED');
  });
});

describe('reaching every row', () => {
  const writes = (where, more) => [
    () => b.books.delete({ where, ...more }),
    () => b.books.update({ where, set: { title: 'a' }, ...more }),
  ];

  it.each([
    undefined,
    {},
    { and: [] },
    { and: [{}, { and: [{}] }] },
    { or: [{ id: 1 }, {}] },
    { not: { or: [] } },
    { id: { notIn: [] } },
    { not: { id: { in: [] }, title: 'a' } },
    { title: { contains: '' } },
    { title: { startsWith: '', endsWith: '' } },
    { title: { like: '%%' } },
    { author: {} },
    { author: { profile: { settings: { contains: {} } } } },
    { categories: { every: {} } },
    { categories: { none: { code: { in: [] } } } },
  ])('must be asked for, and %j does not', (where) => {
    for (const write of writes(where)) expect(failureOf(write).message).toContain('every row of book');
    for (const write of writes(where, { all: true })) expect(write().writes).toBe(true);
    expect(failureOf(() => b.books.disconnect('categories', { where, related: 'all' })).message).toContain(
      'every row of book',
    );
  });

  it.each([
    { or: [] },
    { id: { in: [] } },
    { id: { gt: 0 } },
    { id: 1, title: { contains: '' } },
    { categories: { none: {} } },
    { categories: { some: {} } },
  ])('is not what %j does', (where) => {
    for (const write of writes(where)) expect(bodyOf(write()).filter).toEqual(filterOf('books', where));
  });
});
