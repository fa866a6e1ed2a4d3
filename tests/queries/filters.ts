import { skip } from 'cistern-db';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { failureOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { literal, NULL, selecting } from '../support/query-model.ts';
import { installWithItems } from './canister.ts';
import { caseless, filter, ITEMS, matching, sorted, unskipped } from './model.ts';
import { agreeOnEach } from './properties/agree.ts';

let db, stranger, send;
beforeAll(async () => void ({ db, stranger, send } = await installWithItems()));

const found = async (where, table = db.items) => idsOf(await table.select({ where, columns: ['id'] }));
const expected = (where) => idsOf(sorted(matching(where), []));

describe('conditions', () => {
  const filtered = (filter) => send(selecting('items', { columns: { Columns: ['id'] }, filter }));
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
    expect(filtered({ Eq: ['small', NULL] }).rows).toHaveLength(matching({ small: { eq: null } }).length);
  });

  it('accept an integer of another width', () => {
    expect(filtered({ Eq: ['id', literal('int64', 1n)] }).rows).toEqual([[1]]);
    expect(filtered({ In: ['id', literal('list', [literal('uint8', 1)])] }).rows).toEqual([[1]]);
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
    expect(filtered(filter).code).toBe(code);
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

describe('skip', () => {
  it.each([
    [{ id: skip, flag: true }, { flag: true }],
    [{ id: { gt: 50, lt: skip } }, { id: { gt: 50 } }],
    [{ or: [{ id: 1 }, { label: skip }, skip] }, { id: 1 }],
    [{ or: [{ id: skip }, { not: { label: skip } }], flag: true }, { flag: true }],
    [{ not: { id: 1, label: skip } }, { id: { ne: 1 } }],
    [{ not: { or: [{ id: skip }] } }, {}],
    [{ group: { name: skip } }, {}],
    [{ group: { items: { none: { id: skip }, some: skip } } }, {}],
    [{ or: [], id: skip }, { or: [] }],
    [{ or: [{}, skip, { id: 1 }] }, {}],
  ])('is as if it were not written: case %#', async (where, plain) => {
    expect(await found(where)).toEqual(await found(plain));
  });

  it('can stand for a search', async () => {
    const { id } = await db.articles.insert({ title: 'rain' });
    expect(await found({ id, search: skip }, db.articles)).toEqual([id]);
    expect(await db.articles.count({ where: { not: { search: skip } } })).toBe(await db.articles.count());
  });

  it('never lets a write reach every row unnoticed', async () => {
    const empty = fc.sample(filter, { seed: 2, numRuns: 400 }).filter((where) => unskipped(where) === skip);
    expect(empty.length).toBeGreaterThan(20);
    const alsoEmpty = [skip, { id: skip, label: { contains: '', ignoreCase: true } }];
    for (const where of [...empty, ...alsoEmpty]) {
      expect((await failureOf(db.items.delete({ where }))).message).toContain('every row');
      expect((await failureOf(db.items.update({ where, set: { flag: true } }))).message).toContain(
        'every row',
      );
    }
    const unlink = db.boards.disconnect('pinned', { where: { id: skip }, related: 'all' });
    expect((await failureOf(unlink)).message).toContain('every row');
    const all = await db.items.update({ where: { id: skip }, increment: { small: 0 }, all: true });
    expect(all).toBe(ITEMS.length);
  });

  it.each([
    [() => db.items.get(skip), 'INVALID_VALUE'],
    [() => db.items.get({ id: skip }), 'INVALID_VALUE'],
    [() => found({ id: { in: [skip] } }), 'INVALID_VALUE'],
    [() => found({ data: { contains: { a: skip } } }, db.articles), 'INVALID_VALUE'],
    [() => db.articles.insert({ data: skip }), 'INVALID_VALUE'],
    [() => found({ lable: skip }), 'UNKNOWN_COLUMN'],
    [() => found({ label: { contain: skip } }), 'INVALID_QUERY'],
  ])('is no value, and hides no mistake: case %#', async (call, code) => {
    expect((await failureOf(call())).code).toBe(code);
  });
});

describe('ignoreCase', () => {
  const forms = ['eq', 'ne', 'in', 'notIn', 'contains', 'startsWith', 'endsWith', 'like', 'not', 'É'].map(
    (form) => `"${form}"`,
  );

  it('agrees with the model, negated or not', () =>
    agreeOnEach(
      { seed: 5, runs: 120, forms },
      fc.oneof(caseless, fc.record({ not: caseless })),
      async (where) => {
        expect(await found(where)).toEqual(expected(where));
      },
    ));

  async function finds(title, test) {
    await db.articles.upsert({ id: 1, title });
    return db.articles.exists({ where: { title: { ...test, ignoreCase: true } } });
  }

  it.each([
    ['Émile', { eq: 'éMILE' }, true],
    ['Émile', { eq: 'emile' }, false],
    ['мой', { eq: 'МОИ' }, false],
    ['Straße', { in: ['x', 'STRASSE'] }, true],
    ['STRAẞE', { endsWith: 'sse' }, true],
    ['Straße', { like: 'STRA_E' }, true],
    ['Straße', { like: '_TRASS%' }, true],
    ['ΟΔΟΣΤΡΩΜΑ', { startsWith: 'οδος' }, true],
    ['𐐀 "A"\n\\N', { in: ['𐐨 "a"\n\\n'] }, true],
    ['a\0B', { endsWith: '\0b' }, true],
    ['ılık', { eq: 'ilik' }, false],
    ['', { eq: '' }, true],
  ])('%j with %j is %s', async (title, test, isFound) => {
    expect(await finds(title, test)).toBe(isFound);
  });

  it('takes the capital and the small form of every letter for the same', async () => {
    const letters = Array.from({ length: 0x20000 }, (_, point) => String.fromCodePoint(point)).filter(
      (letter) => /\p{Changes_When_Casemapped}/u.test(letter) && letter !== 'ı',
    );
    const inCase = (change) => letters.map((letter) => letter[change]()).join('');
    expect(await finds(letters.join(''), { eq: inCase('toUpperCase') })).toBe(true);
    expect(await finds(letters.join(''), { eq: inCase('toLowerCase') })).toBe(true);
  });

  it.each([
    [{ label: { gt: 'a', ignoreCase: true } }, 'cannot use ignoreCase with gt'],
    [{ bytes: { eq: Uint8Array.of(1), ignoreCase: true } }, 'on a column of kind blob'],
    [{ label: { eq: 'a', ignoreCase: 'yes' } }, 'needs true or false'],
    [{ label: { ignoreCase: true } }, 'has no operator'],
  ])('names a mistake: case %#', async (where, message) => {
    expect((await failureOf(found(where))).message).toContain(message);
  });

  it.each([
    [{ Eq: ['id', literal('uint32', 1)] }, 'INVALID_QUERY'],
    [{ Eq: ['label', literal('uint32', 1)] }, 'INVALID_VALUE'],
    [{ StartsWith: ['label', NULL] }, 'INVALID_VALUE'],
    [{ Ne: ['color', literal('text', 'blue')] }, 'VALIDATION_FAILED'],
  ])('is checked in the canister too: case %#', (IgnoreCase, code) => {
    expect(send(selecting('items', { filter: { IgnoreCase } })).code).toBe(code);
  });

  it('works inside policies, and under them', async () => {
    const emails = ['a@école.fr', 'B@ÉCOLE.FR', 'c@École.fr', 'd@ecole.fr', 'CHEF@ÉCOLE.FR', 'straße@X.DE'];
    await db.contacts.insertMany(emails.map((email, index) => ({ id: index + 1, email, name: 'Zoé' })));
    expect(await found({}, stranger.contacts)).toEqual([1, 2, 3, 6]);
    expect(await found({ name: { eq: 'ZOÉ', ignoreCase: true } }, stranger.contacts)).toEqual([1, 2]);
    expect(await found({ name: { ne: 'ZOÉ', ignoreCase: true } }, stranger.contacts)).toEqual([3, 6]);
    await stranger.contacts.insert({ id: 7, email: 'E@ÉCOLE.fr' });
    expect((await failureOf(stranger.contacts.insert({ id: 8, email: 'root@École.FR' }))).code).toBe(
      'ACCESS_DENIED',
    );
  });
});
