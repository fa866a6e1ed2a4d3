import { testPrincipal } from 'cistern-db/testing';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { failureOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { selecting } from '../support/query-model.ts';
import { installQueries } from './canister.ts';

const [ANN, BOB] = [testPrincipal('ann'), testPrincipal('bob')];
let db, as, send, ann, bob;
beforeAll(async () => {
  ({ db, as, send } = await installQueries());
  [ann, bob] = [as(ANN), as(BOB)];
});

let strangers = 0;
async function granted(...grants) {
  const principal = testPrincipal(`stranger ${strangers++}`);
  await db.acl.grant(
    principal,
    grants.map((grant) => (Array.isArray(grant) ? { right: grant[0], table: grant[1] } : grant)),
  );
  return as(principal);
}
const codeOf = async (call) => (await failureOf(call)).code;

beforeEach(async () => {
  await db.batch((b) => [
    b.reports.delete({ all: true }),
    b.notes.delete({ all: true }),
    b.boards.delete({ all: true }),
  ]);
  await ann.batch((b) => [
    b.boards.insertMany([{ id: 1 }, { id: 2 }]),
    b.notes.insert({ id: 1, text: 'secret of Ann', board_id: 1 }),
  ]);
  await bob.notes.insertMany([
    { id: 2, text: 'secret of Bob', board_id: 1 },
    { id: 3, text: 'more', board_id: 2 },
  ]);
});

describe('row rules confine', () => {
  it('selects, pages, searches and aggregates', async () => {
    expect(await ann.notes.select()).toEqual([{ id: 1, owner: ANN, text: 'secret of Ann', board_id: 1 }]);
    expect(idsOf(await ann.notes.select({ where: { or: [{ id: 2 }, { id: { gt: 0 } }] } }))).toEqual([1]);
    expect(idsOf(await bob.notes.select({ search: 'secret' }))).toEqual([2]);
    expect(await ann.notes.aggregate({ compute: { last: { max: 'id' }, rows: { count: '*' } } })).toEqual({
      last: 1,
      rows: 1,
    });
    const { next: after } = await db.notes.page({ orderBy: { board_id: 'asc' }, limit: 1 });
    expect((await ann.notes.page({ orderBy: { board_id: 'asc' }, after })).rows).toEqual([]);
  });

  it('relations and their filters', async () => {
    const boards = await ann.boards.select({ with: { notes: true } });
    expect(boards.map(({ notes }) => idsOf(notes))).toEqual([[1], []]);
    const found = async (notes) => idsOf(await ann.boards.select({ where: { notes } }));
    expect(await found({ some: { text: { contains: 'Bob' } } })).toEqual([]);
    expect(await found({ every: { text: { contains: 'Ann' } } })).toEqual([1, 2]);
    expect([await found({ some: { id: 1 } }), await found({ some: { id: 2 } })]).toEqual([[1], []]);
    expect(await found({ none: {} })).toEqual([2]);
  });

  it('both sides of joins', async () => {
    const options = { columns: ['boards.id', 'notes.id'], orderBy: { 'boards.id': 'asc' } };
    const pairs = async (join) => (await join.select(options)).map(Object.values);
    const on = { 'boards.id': 'notes.board_id' };
    expect(await pairs(ann.boards.innerJoin('notes', { on }))).toEqual([[1, 1]]);
    expect(await pairs(ann.boards.rightJoin('notes', { on }))).toEqual([[1, 1]]);
    expect(await pairs(ann.boards.fullJoin('notes', { on }))).toEqual([
      [1, 1],
      [2, null],
    ]);
    expect(await pairs(ann.notes.fullJoin('boards', { on: { 'notes.board_id': 'boards.id' } }))).toEqual([
      [1, 1],
      [2, null],
    ]);
  });

  it('updates and deletes', async () => {
    expect(await ann.notes.update({ all: true, set: { board_id: 2 } })).toBe(1);
    expect(await bob.boards.delete({ all: true })).toBe(0);
    expect(await ann.notes.delete({ all: true, returning: ['id'] })).toEqual([{ id: 1 }]);
    expect((await db.notes.select()).map(({ board_id }) => board_id)).toEqual([1, 2]);
  });

  it('upserts, which clash with the row of another and neither take nor show it', async () => {
    expect(await codeOf(ann.notes.upsert({ id: 2, text: 'mine' }))).toBe('PRIMARY_KEY_CONFLICT');
    expect(await codeOf(ann.notes.upsert({ id: 9, text: 'more' }, { target: ['text'] }))).toBe(
      'UNIQUE_CONFLICT',
    );
    expect(await ann.notes.upsert({ id: 1, text: 'new' })).toMatchObject({ text: 'new', board_id: 1 });
    expect(await db.notes.upsert({ id: 2, text: 'edited' })).toMatchObject({ owner: BOB });
  });

  it('inserts, though the stored table says to replace on a conflict', async () => {
    expect(await codeOf(bob.boards.insert({ id: 1 }))).toBe('PRIMARY_KEY_CONFLICT');
    await bob.boards.insert({ id: 3 });
    expect(await codeOf(bob.boards.update({ where: { id: 3 }, set: { id: 1 } }))).toBe(
      'PRIMARY_KEY_CONFLICT',
    );
    expect(await db.notes.count()).toBe(3);
  });

  it('searches inside relations', async () => {
    await bob.boards.connect('pinned', { where: { id: 2 }, related: 'all' });
    const found = { search: 'secret', limit: 5, columns: ['id'], with: { board: { columns: ['id'] } } };
    const boards = await bob.boards.select({ columns: ['id'], with: { notes: found, pinned: found } });
    const notes = [{ id: 2, board: { id: 1 } }];
    expect(boards).toEqual([
      { id: 1, notes, pinned: [] },
      { id: 2, notes: [], pinned: notes },
    ]);
  });

  it('links, and the rows that they join', async () => {
    const all = { where: { id: 1 }, related: 'all' };
    const pinned = async (client) => idsOf((await client.boards.get(1, { with: { pinned: true } })).pinned);
    expect(await ann.boards.connect('pinned', all)).toBe(1);
    expect(await db.boards.connect('pinned', all)).toBe(2);
    expect([await pinned(ann), await pinned(bob), await pinned(db)]).toEqual([[1], [], [1, 2, 3]]);
    const pinning = (client) => client.boards.count({ where: { pinned: { some: { id: 2 } } } });
    expect([await pinning(bob), await pinning(db)]).toEqual([0, 1]);
    expect(await bob.boards.disconnect('pinned', all)).toBe(0);
    expect(await ann.boards.disconnect('pinned', all)).toBe(1);
  });

  it('cascades and set-nulls, with errors that name nothing unreadable', async () => {
    const unnamed = {
      table: undefined,
      column: undefined,
      message: expect.not.stringMatching(/notes|reports/),
    };
    expect(await failureOf(ann.boards.delete({ where: { id: 1 } }))).toMatchObject({
      code: 'ACCESS_DENIED',
      ...unnamed,
    });
    const restricted = (id) => failureOf(ann.boards.delete({ where: { id }, behavior: 'restrict' }));
    expect(await restricted(2)).toMatchObject({ code: 'STILL_REFERENCED', ...unnamed });
    expect(await restricted(1)).toMatchObject({ code: 'STILL_REFERENCED', table: 'notes' });
    expect(await failureOf(ann.boards.update({ where: { id: 2 }, set: { id: 7 } }))).toMatchObject({
      code: 'STILL_REFERENCED',
      ...unnamed,
    });

    await bob.notes.delete({ all: true });
    await bob.reports.insertMany([{ id: 1, board_id: 2 }]);
    expect(await failureOf(ann.boards.delete({ where: { id: 2 } }))).toMatchObject({
      code: 'ACCESS_DENIED',
      ...unnamed,
    });
    expect(await ann.boards.delete({ where: { id: 1 } })).toBe(2);
  });
});

describe('the owner column', () => {
  it('cannot be forged or changed, except with a grant', async () => {
    expect(await failureOf(ann.notes.insert({ id: 9, text: 'x', owner: BOB }))).toMatchObject({
      code: 'ACCESS_DENIED',
      column: 'owner',
    });
    expect(await codeOf(ann.reports.insertMany([{ id: 9, author: BOB }]))).toBe('ACCESS_DENIED');
    expect(await codeOf(ann.notes.update({ all: true, set: { owner: BOB } }))).toBe('ACCESS_DENIED');
    expect(await codeOf(ann.notes.upsert({ id: 1, text: 'x', owner: BOB }))).toBe('ACCESS_DENIED');
    expect(await ann.notes.update({ all: true, set: { owner: ANN } })).toBe(1);
    await db.notes.update({ where: { id: 1 }, set: { owner: BOB } });
    expect(await ann.notes.count()).toBe(0);
  });
});

it('a caller with no grant cannot use up a key counter for everyone', async () => {
  const { id } = await ann.notes.insert({ text: 'counted' });
  const last = 2 ** 32 - 1;
  expect(await codeOf(ann.notes.insert({ id: last, text: 'x' }))).toBe('ACCESS_DENIED');
  expect(await codeOf(ann.notes.update({ where: { id }, set: { id: last } }))).toBe('ACCESS_DENIED');
  await db.notes.insert({ id: last - 9, text: 'high', owner: ANN });
  expect(await ann.notes.upsert({ id: last - 9, text: 'still high' })).toMatchObject({ id: last - 9 });
  expect(await ann.transaction((tx) => tx.notes.insert({ text: 'higher' }))).toMatchObject({ id: last - 8 });
});

describe('grants', () => {
  it('are needed for every table that a read reaches', async () => {
    const on = { 'boards.id': 'reports.board_id' };
    const reads = (client) => [
      () => client.boards.select({ with: { reports: true } }),
      () => client.boards.select({ where: { not: { reports: { some: {} } } } }),
      () => client.boards.leftJoin('reports', { on }).select({ columns: ['boards.id'] }),
      () => client.boards.leftJoin('reports', { on }).count(),
      () => client.boards.update({ where: { reports: { some: {} } }, set: { id: 5 } }),
      () => client.explain((b) => b.reports.select()),
    ];
    for (const read of reads(ann))
      expect(await failureOf(read())).toMatchObject({ code: 'ACCESS_DENIED', table: 'reports' });
    for (const read of reads(await granted(['read', 'reports']))) await read();
    const withoutLinks = await granted(['read', 'players'], ['read', 'trophies']);
    expect(await failureOf(withoutLinks.players.select({ with: { trophies: true } }))).toMatchObject({
      table: 'awards',
    });
    expect(await codeOf(withoutLinks.players.connect('trophies', { where: 'all', related: 'all' }))).toBe(
      'ACCESS_DENIED',
    );
  });

  it('to write do not let a caller read', async () => {
    await db.spans.upsert({ name: 'a', low: 7 });
    const writer = await granted(['insert', 'spans'], ['update', 'spans'], ['delete', 'spans']);
    const where = { name: 'a' };
    for (const revealing of [
      () => writer.spans.update({ where: { low: 7 }, set: { high: 9 } }),
      () => writer.spans.delete({ where: { name: { startsWith: 'a' } } }),
      () => writer.spans.update({ where, set: { high: 9 }, returning: ['low'] }),
      () => writer.spans.update({ where, increment: { low: 1 } }),
      () => writer.spans.delete({ where, returning: true }),
      () => writer.spans.upsert(where),
    ]) {
      expect(await codeOf(revealing())).toBe('ACCESS_DENIED');
    }
    const refusal = await failureOf(writer.spans.update({ where, set: { high: 1 } }));
    expect(refusal).toMatchObject({ rule: 'in order', message: expect.not.stringContaining('7') });
    expect(await writer.spans.update({ where, set: { high: 9 } })).toBe(1);
    expect(await writer.spans.delete({ where })).toBe(1);
  });

  it('to write all rows reach only the readable ones by a filter', async () => {
    const editor = await granted(['update', 'notes']);
    expect(await editor.notes.update({ where: { text: { contains: 'secret' } }, set: { board_id: 2 } })).toBe(
      0,
    );
    expect(await codeOf(editor.notes.upsert({ id: 1, text: 'x' }))).toBe('PRIMARY_KEY_CONFLICT');
    expect(await editor.notes.update({ where: { id: 1 }, set: { board_id: 2 } })).toBe(1);
  });

  it('to insert are not enough for an upsert', async () => {
    const inserter = await granted(['insert', 'spans']);
    expect(await codeOf(inserter.spans.upsertMany([{ name: 'b' }]))).toBe('ACCESS_DENIED');
    expect(await inserter.spans.insertMany([{ name: 'b' }], { skipExisting: true })).toBe(1);
  });

  it('are checked again at commit, for the tables that a cascade reached', async () => {
    const principal = testPrincipal('cleaner');
    await db.acl.grant(
      principal,
      ['boards', 'notes'].map((table) => ({ table, right: 'delete' })),
    );
    const tx = await as(principal).begin();
    expect(await tx.boards.delete({ where: { id: 1 } })).toBe(3);
    await db.acl.revoke(principal, [{ table: 'notes', right: 'delete' }]);
    expect(await codeOf(tx.commit())).toBe('ACCESS_DENIED');
  });

  it('do not reach a table whose endpoints are off', async () => {
    const joins = [{ join_type: { Inner: null }, table: 'ledger', on: [['id', 'ledger.board_id']] }];
    expect(send(selecting('ledger')).code).toBe('UNKNOWN_TABLE');
    expect(send({ Join: { table: 'boards', joins, columns: ['id'], order_by: [] } }).code).toBe(
      'UNKNOWN_TABLE',
    );
    expect(send({ SqlQuery: { sql: 'SELECT * FROM ledger', params: [] } }).code).toBe('UNKNOWN_TABLE');
    expect(send({ SqlExecute: { sql: 'DELETE FROM ledger', params: [] } }).code).toBe('UNKNOWN_TABLE');
  });
});

describe('raw SQL', () => {
  it('may hold a blob literal that is not UTF-8', async () => {
    expect(await db.sql.query`SELECT x'ff00c3' AS bytes`).toEqual([{ bytes: Uint8Array.of(0xff, 0, 0xc3) }]);
  });

  it('binds its values', async () => {
    const text = "'; DROP TABLE notes; --";
    expect(await db.sql.execute`INSERT INTO scratch (value) VALUES (${text}) RETURNING value;`).toEqual({
      count: 1,
      rows: [{ value: text }],
    });
    expect(await db.sql.query`/* ; */ SELECT ';?' AS [a;], ${2n ** 63n - 1n} AS b; -- ;`).toEqual([
      { 'a;': ';?', b: 2n ** 63n - 1n },
    ]);
    expect(await codeOf(db.sql.query({ text: 'SELECT ?, ?', params: [1] }))).toBe('INVALID_QUERY');
    expect(await codeOf(db.sql.query`SELECT * FROM nowhere`)).toBe('UNKNOWN_TABLE');
  });

  it('is closed to callers under row rules, and writes to all but operators', async () => {
    expect(await codeOf(ann.sql.query`SELECT 1`)).toBe('ACCESS_DENIED');
    expect(await codeOf(ann.batch((b) => [b.sql.query`SELECT * FROM boards`]))).toBe('ACCESS_DENIED');
    const writer = await granted('read', 'insert', 'delete');
    expect(await codeOf(writer.batch((b) => [b.sql.execute`DELETE FROM scratch`]))).toBe('ACCESS_DENIED');
    expect(
      (await (await granted('operate')).sql.execute`UPDATE notes SET text = 'raw' WHERE id = 1`).count,
    ).toBe(1);
  });

  it.each([
    'SELECT count(*) FROM notes',
    'SELECT text FROM notes ORDER BY text',
    'SELECT * FROM all_notes',
    'WITH spans AS (SELECT id FROM main.notes) SELECT * FROM spans',
    "SELECT * FROM notes_search AS json_each WHERE notes_search MATCH 'secret'",
    'SELECT * FROM notes_search_segdir',
    "SELECT 1 FROM json_each('[1]') WHERE value IN (SELECT id FROM notes)",
  ])('needs a grant on the table behind %s', async (text) => {
    expect(await codeOf((await granted(['read', 'spans'])).sql.query({ text }))).toBe('ACCESS_DENIED');
    expect(await (await granted(['read', 'notes'])).sql.query({ text })).not.toHaveLength(0);
  });

  it.each(['ledger_index', 'ledger_index_segdir', 'ledger_view_index', 'ledger_words', 'ledger_terms'])(
    'does not read a table whose endpoints are off through %s',
    async (name) => {
      const text = `SELECT * FROM ${name}`;
      expect(await codeOf(db.sql.query({ text }))).toBe('UNKNOWN_TABLE');
      expect(await codeOf(db.sql.execute({ text }))).toBe('UNKNOWN_TABLE');
      const copy = `INSERT INTO scratch (value) SELECT count(*) FROM ${name}`;
      expect(await codeOf(db.sql.execute({ text: copy }))).toBe('UNKNOWN_TABLE');
    },
  );

  it('lists the words of an index only with a grant on all tables', async () => {
    const text = "SELECT DISTINCT term FROM note_words WHERE term = 'secret'";
    expect(await codeOf((await granted(['read', 'spans'])).sql.query({ text }))).toBe('ACCESS_DENIED');
    expect(await (await granted('read')).sql.query({ text })).toEqual([{ term: 'secret' }]);
  });

  it('needs a grant on all tables for one with no class', async () => {
    expect(await codeOf((await granted(['read', 'notes'])).sql.query`SELECT * FROM banners`)).toBe(
      'ACCESS_DENIED',
    );
    expect(await (await granted('read')).sql.query`SELECT * FROM banners`).toEqual([]);
  });

  it.each([
    ...[
      'SELECT * FROM _migrations',
      'SELECT * FROM sqlite_schema',
      'SELECT * FROM "SQLITE_sequence"',
      'SELECT * FROM temp.sqlite_master',
    ],
    ...[
      "SELECT * FROM pragma_table_info('notes')",
      "SELECT fts3_tokenizer('simple')",
      'SELECT cistern_row(9, 1)',
    ],
    ...[
      'PRAGMA foreign_keys = OFF',
      '/**/ pragma foreign_keys = OFF',
      'EXPLAIN PRAGMA foreign_keys = OFF',
      '; PRAGMA foreign_keys = OFF',
    ],
    ...[
      'SELECT 1; PRAGMA foreign_keys = OFF',
      "SELECT $a(') ; PRAGMA foreign_keys = OFF --')",
      "ATTACH 'x' AS x",
      'VACUUM',
      'ANALYZE',
    ],
    ...['DROP TABLE scratch', 'CREATE TABLE x (y)', 'BEGIN', 'COMMIT', 'ROLLBACK', 'SAVEPOINT x', ''],
    ...['DELETE FROM _migrations', 'UPDATE sqlite_sequence SET seq = 0', 'DELETE FROM notes_search_segdir'],
    'DELETE FROM notes_search',
    'INSERT INTO scratch (value) SELECT seq FROM sqlite_sequence',
  ])('refuses %j', async (text) => {
    expect(await codeOf(db.sql.query({ text }))).toMatch(/ACCESS_DENIED|INVALID_QUERY/);
    expect(await codeOf(db.sql.execute({ text }))).toMatch(/ACCESS_DENIED|INVALID_QUERY/);
    expect(await codeOf(db.sql.execute`INSERT INTO banners VALUES ('nowhere')`)).toBe('BROKEN_REFERENCE');
  });

  it('does not write in a query', async () => {
    expect(await codeOf(db.consensus.sql.query`WITH x AS (SELECT 1) DELETE FROM notes`)).toBe(
      'INVALID_QUERY',
    );
    expect(await codeOf(db.consensus.sql.query`SELECT optimize(notes_search) FROM notes_search`)).toBe(
      'ACCESS_DENIED',
    );
  });

  it('does not write in a transaction', async () => {
    const tx = await db.begin();
    expect(await codeOf(tx.batch((b) => [b.sql.execute`DELETE FROM notes`]))).toBe('INVALID_QUERY');
    expect(await tx.sql.query`SELECT count(*) AS n FROM notes`).toEqual([{ n: 3n }]);
    await db.spans.insert({ name: 'meanwhile' });
    await tx.commit();
  });
});
