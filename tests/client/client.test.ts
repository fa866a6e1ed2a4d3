import * as dfinity from '@dfinity/agent';
import { Ed25519KeyIdentity } from '@dfinity/identity';
import * as core from '@icp-sdk/core/agent';
import { Ed25519KeyIdentity as CoreIdentity } from '@icp-sdk/core/identity';
import { Column, defineSchema, HasMany, Table } from 'cistern-db';
import { agentTransport, connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { codeOf, resetRows } from '../fixtures/client/observe.ts';
import { schema } from '../fixtures/client/schema.ts';
import { buildFixture } from '../support/build.ts';

const [alice, bob] = ['alice', 'bob'].map(testPrincipal);
const host = new LocalHost();
const canister = host.install((await buildFixture('client')).wasm, { arg: initArg([alice]) });
const direct = canister.transport(alice);
let calls = [];
const noting = (mode) => (method, arg) => (calls.push(`${mode} ${method}`), direct[mode](method, arg));
const transport = { query: noting('query'), update: noting('update') };
const db = connect(schema, transport);

beforeEach(async () => {
  await resetRows(db);
  calls = [];
});

test.each([
  ['connect takes', () => connect(transport, schema)],
  ['connect takes', () => connect(schema)],
  ['takes a function', () => db.batch([])],
  ['takes a function', () => db.transaction([])],
  ['must be an array', () => db.acl.grant(bob, 'read')],
])('an argument of the wrong kind is named, and nothing is sent: %s', async (message, call) => {
  await expect((async () => call())()).rejects.toThrow(message);
  expect(calls).toEqual([]);
});

test('a read is one query, unless consensus is asked for or it is in a transaction', async () => {
  await db.tags.count();
  await db.consensus.tags.count();
  await connect(schema, transport, { reads: 'consensus' }).tags.count();
  await db.transaction((tx) => tx.tags.count());
  expect(calls).toEqual([
    'query batch_query',
    'update batch_query',
    'update batch_query',
    'update begin_transaction',
    'update batch',
    'update commit',
  ]);
  expect(() => connect(schema, transport, { reads: 'certified' })).toThrow("'query' or 'consensus'");
});

describe('more than fits in a message', () => {
  const large = Array.from({ length: 7 }, (_, uint8) => ({
    uint8,
    blob: new Uint8Array(300_000).fill(uint8),
    text: '€'.repeat(100_000),
  }));

  test('goes in by chunks and comes out by pages', async () => {
    await expect(db.samples.insertMany(large)).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('insertInChunks'),
    });
    expect([await db.samples.insertInChunks(large), calls.length]).toEqual([7, 3]);
    expect(await codeOf(() => db.samples.select())).toBe('REPLY_TOO_LARGE');
    const read = [];
    for await (const row of db.samples.iterate({ orderBy: { uint8: 'asc' }, pageSize: 8 }))
      read.push([row.blob.at(-1), row.text.length]);
    expect(read).toEqual(large.map(({ uint8 }) => [uint8, 100_000]));
  });

  const rows = ['a', 'b', 'c', 'x'.repeat(21), 'e'].map((name) => ({ name }));

  test('a failed chunk names its row among all, and says what stays', async () => {
    await expect(db.authors.insertInChunks(rows, { chunkRows: 2 })).rejects.toMatchObject({
      code: 'VALIDATION_FAILED',
      row: 3,
      message: expect.stringMatching(/row 3\b.* The first 2 rows were written, and no others were\.$/i),
    });
    expect(await db.authors.count()).toBe(5);
  });

  test('nothing stays inside a transaction, or when the client can see the mistake', async () => {
    expect(
      await codeOf(() => db.transaction((tx) => tx.authors.insertInChunks(rows, { chunkRows: 2 }))),
    ).toBe('VALIDATION_FAILED');
    expect(
      await codeOf(() => db.authors.insertInChunks([{ name: 'a' }, { name: 5 }], { chunkRows: 1 })),
    ).toBe('INVALID_VALUE');
    expect(await db.authors.count()).toBe(3);
  });
});

describe('a client with another schema', () => {
  /** A client that knows one table, with an id and one more column. */
  function clientOf(table, name, column, key = Column.uint32({ primaryKey: true, autoIncrement: true })) {
    @Table(table)
    class Row {
      @key id;
      @column [name];
    }
    return connect(defineSchema({ rows: Row }), transport);
  }

  test('keeps working when the canister has more tables, optional columns and wider integers', async () => {
    @Table('authors')
    class Author {
      @Column.uint16({ primaryKey: true }) id;
      @Column.text() name;
      @Column.uint8({ default: 0 }) credit;
    }
    const old = connect(defineSchema({ Author }), transport);
    expect(await old.authors.insert({ id: 9, name: 'Di', credit: 7 })).toEqual({
      id: 9,
      name: 'Di',
      credit: 7,
    });
    expect(await old.authors.select({ where: { credit: { gt: 50 } } })).toEqual([
      { id: 1, name: 'Ada', credit: 100 },
    ]);
    expect(calls).toHaveLength(2);
    expect(await old.checkSchema()).toEqual([]);

    await expect(
      old.authors.update({ where: { id: 1 }, increment: { credit: 200 }, returning: true }),
    ).rejects.toThrow(
      "The write was applied, but its result cannot be read. authors.credit is uint64 in the canister, but uint8 in this client's schema, and a value does not fit.",
    );
  });

  const select = (rows) => rows.select();
  test.each([
    [
      'authors',
      'age',
      Column.uint8(),
      select,
      "authors.age is in this client's schema, but not in the canister",
    ],
    ['books', 'price', Column.text(), select, 'books.price is decimal in the canister, but text in'],
    [
      'books',
      'year',
      Column.text(),
      (rows) => rows.count({ where: { year: 'x' } }),
      'books.year is int16 in the canister, but text in',
    ],
    ['authors', 'email', Column.text(), select, 'authors.email is null in the canister'],
    [
      'books',
      'status',
      Column.oneOf(['sold']),
      select,
      "books.status has a value in the canister that this client's enum lacks",
    ],
    [
      'authors',
      'credit',
      Column.uint64(),
      (rows) => rows.insert({ credit: 1n }),
      'authors.name needs a value in the canister',
    ],
  ])('is told the difference: %s.%s', async (table, name, column, call, difference) => {
    const client = clientOf(table, name, column);
    await expect(call(client.rows)).rejects.toMatchObject({
      name: 'SchemaError',
      code: 'SCHEMA_MISMATCH',
      message: expect.stringContaining(difference),
    });
    expect((await client.checkSchema()).join()).toContain(table + '.');
  });

  test('is told that a table is unknown, since a missing one looks the same as a hidden one', async () => {
    const client = clientOf('writers', 'name', Column.text());
    await expect(client.rows.select()).rejects.toMatchObject({ code: 'UNKNOWN_TABLE', table: 'writers' });
    expect((await client.checkSchema()).join()).toContain('The canister has no table writers');
  });

  test('is told of a relation that the canister lacks', async () => {
    @Table('authors')
    class Author {
      @Column.uint32({ primaryKey: true }) id;
      @Column.uint32({ nullable: true, references: () => Author }) mentor_id;
      @HasMany(() => Author, 'mentor_id') pupils;
    }
    const { authors } = connect(defineSchema({ Author }), transport);
    await expect(authors.select({ with: { pupils: true } })).rejects.toThrow(
      'authors.pupils is not a relation to many rows of authors in the canister',
    );
  });

  test('the right schema has no differences', async () => {
    expect(await db.checkSchema()).toEqual([]);
  });
});

test('access is granted, listed, logged and taken away', async () => {
  const asBob = connect(schema, canister.transport(bob));
  for (const call of [
    () => asBob.tags.count(),
    () => asBob.tags.insert({ name: 'a' }),
    asBob.begin,
    asBob.acl.allowed,
  ]) {
    expect(await codeOf(call)).toBe('ACCESS_DENIED');
  }
  const readTags = { table: 'tags', right: 'read' };
  await db.acl.grant(bob, [readTags, 'insert', 'operate']);
  await db.acl.revoke(bob, ['insert', 'operate']);
  expect([await asBob.tags.count(), await codeOf(() => asBob.books.count())]).toEqual([2, 'ACCESS_DENIED']);
  expect(await asBob.myPermissions()).toEqual({
    grants: [readTags],
    tables: [{ table: 'tags', allRows: ['read'], ownRows: [] }],
  });
  expect(await db.acl.list()).toContainEqual({ principal: bob, grants: [readTags] });
  const log = await db.acl.log();
  expect(await db.acl.log({ after: log.at(-2).id, limit: 1 })).toEqual([
    {
      id: log.at(-1).id,
      time: expect.any(Date),
      changedBy: alice,
      subject: bob,
      granted: false,
      grant: 'operate',
    },
  ]);

  expect(await codeOf(() => db.acl.grant(bob, [{ table: undefined, right: 'read' }]))).toBe('INVALID_QUERY');
  await db.acl.add(bob);
  expect(await db.acl.allowed()).toHaveLength(2);
  await db.acl.remove(bob);
  expect(await db.acl.allowed()).toEqual([alice]);
  await expect(db.acl.remove(alice)).rejects.toThrow(/manager/);
});

test('describe, metrics and migrationStatus give plain values', async () => {
  expect((await db.describe()).find(({ name }) => name === 'tags')).toEqual({
    name: 'tags',
    storedName: 'tags',
    columns: [
      {
        name: 'name',
        storedName: 'name',
        kind: 'text',
        nullable: false,
        hasDefault: false,
        computed: false,
        searchable: false,
      },
    ],
    primaryKey: ['name'],
    foreignKeys: [],
    indexes: [],
    relations: [],
  });
  expect(await db.metrics({ countRows: true })).toMatchObject({
    openTransactions: 0,
    databaseBytes: expect.any(Number),
    cycles: expect.any(BigInt),
    rows: { books: 4 },
  });
  expect(await db.migrationStatus()).toEqual({
    migrations: [{ name: '001_schema.sql', checksum: expect.any(String), appliedAt: new Date('2026-01-01') }],
    seeds: [],
  });
});

describe('over HTTP', async () => {
  const server = await startDevServer(host);
  afterAll(() => server.close());
  const seed = new Uint8Array(32).fill(1);

  describe.each([
    [
      '@dfinity/agent',
      dfinity.HttpAgent,
      Ed25519KeyIdentity.generate(seed),
      { pollForResponse: dfinity.pollForResponse },
    ],
    ['@icp-sdk/core', core.HttpAgent, CoreIdentity.generate(seed), undefined],
  ])('with %s', (_, HttpAgent, identity, options) => {
    const clientWith = (settings) => {
      const agent = HttpAgent.createSync({
        host: server.url,
        rootKey: server.rootKey,
        identity,
        retryTimes: 0,
        ...settings,
      });
      return connect(schema, agentTransport(agent, canister.id, options), { resends: 0 });
    };

    test('writes, reads and is refused', async () => {
      const remote = clientWith({});
      await db.acl.remove(identity.getPrincipal());
      expect(await codeOf(() => remote.tags.insert({ name: 'a' }))).toBe('ACCESS_DENIED');
      await db.acl.add(identity.getPrincipal());
      const { id } = await remote.transaction((tx) =>
        tx.samples.insert({ principal: identity.getPrincipal() }),
      );
      expect((await remote.samples.get(id)).principal.toText()).toBe(identity.getPrincipal().toText());

      canister.stop();
      const codes = [
        await codeOf(() => remote.tags.count()),
        await codeOf(() => remote.tags.insert({ name: 'a' })),
      ];
      canister.start();
      expect(codes).toEqual(['CANISTER_STOPPED', 'CANISTER_STOPPED']);
    });

    test('believes no answer that the root key does not vouch for', async () => {
      await db.acl.add(identity.getPrincipal());
      const remote = clientWith({ rootKey: Uint8Array.from(Buffer.from(dfinity.IC_ROOT_KEY, 'hex')) });
      expect(await codeOf(() => remote.tags.count())).toBe('UNKNOWN_OUTCOME');
      expect(await codeOf(() => remote.tags.insert({ name: 'a' }))).toBe('UNKNOWN_OUTCOME');
    });
  });

  test('an agent that cannot wait for an update says what it needs', () => {
    expect(() => agentTransport(dfinity.HttpAgent.createSync({ host: server.url }), canister.id)).toThrow(
      'pollForResponse',
    );
  });
});
