import { IDL } from '@dfinity/candid';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildExample } from '../support/build.ts';
import { icDbmsCaller, result } from '../support/ic-dbms.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { ok } from '../support/wire-calls.ts';

const admin = testPrincipal('admin');
const NOON = {
  year: 2026,
  month: 3,
  day: 1,
  hour: 12,
  minute: 0,
  second: 5,
  microsecond: 123456,
  timezone_offset_minutes: 0,
};
const user = (id, more) => ({
  id,
  name: `user${id}`,
  email: `user${id}@example.com`,
  created_at: NOON,
  ...more,
});
const post = (id, author_id) => ({ id, title: 'title', content: 'content', published: true, author_id });
const idIs = (id) => ({ Eq: ['id', { Uint32: id }] });
const query = (parts) => ({
  columns: { All: null },
  eager_relations: [],
  filter: [],
  order_by: [],
  limit: [],
  offset: [],
  ...parts,
});
const NO_CHANGE = { id: [], name: [], email: [], created_at: [], where_clause: [] };
let wasm, canister, db;

beforeAll(async () => {
  ({ wasm } = await buildExample());
  canister = new LocalHost().install(wasm, { arg: initArg([admin]) });
  db = icDbmsCaller(canister, admin);
});

const userAt = (id) => ok(db.select_users(query({ filter: [idIs(id)] }), []))[0];

describe('a caller written for ic-dbms 0.4', () => {
  test('finds the seeds, below id 1,000', () => {
    const ids = ok(db.select_users(query(), [])).map((row) => row.id[0]);
    expect(ids.length).toBeGreaterThan(0);
    expect(Math.max(...ids)).toBeLessThan(1000);
    expect(db.acl_allowed_principals()).toEqual([admin]);
  });

  test('inserts, selects and updates, with names trimmed and times in UTC', () => {
    const created_at = { ...NOON, hour: 14, timezone_offset_minutes: 120 };
    ok(db.insert_users(user(1000, { name: "  it's me ", created_at }), []));
    expect(userAt(1000)).toEqual({
      id: [1000],
      name: ["it's me"],
      email: ['user1000@example.com'],
      created_at: [NOON],
    });
    expect(ok(db.update_users({ ...NO_CHANGE, name: [' other '], where_clause: [idIs(1000)] }, []))).toBe(1n);
    expect(ok(db.select_users(query({ columns: { Columns: ['name'] }, filter: [idIs(1000)] }), []))).toEqual([
      { id: [], name: ['other'], email: [], created_at: [] },
    ]);
  });

  test('loads a parent by its table, and deletes by Restrict and Cascade', () => {
    ok(db.insert_users(user(1001), []));
    ok(db.insert_many_posts([post(1000, 1001), post(1001, 1001)]));
    expect(
      ok(db.select_posts(query({ eager_relations: ['users'], filter: [idIs(1000)] }), [])),
    ).toMatchObject([{ author_id: [1001], author: [{ name: ['user1001'] }] }]);
    expect(db.delete_users({ Restrict: null }, [idIs(1001)], []).Err.Query).toEqual({
      ForeignKeyConstraintViolation: { referencing_table: 'posts', field: 'author_id' },
    });
    expect(ok(db.delete_users({ Cascade: null }, [idIs(1001)], []))).toBe(3n);
  });

  test('commits and rolls back', () => {
    const [kept, dropped] = [db.begin_transaction(), db.begin_transaction()];
    ok(db.insert_users(user(1002), [kept]));
    ok(db.insert_users(user(1003), [dropped]));
    ok(db.commit(kept));
    ok(db.rollback(dropped));
    expect([userAt(1002)?.id, userAt(1003)]).toEqual([[1002], undefined]);
  });
});

test('bad input gets a typed error, and changes nothing', () => {
  ok(db.insert_users(user(1010), []));
  const before = databaseIn(canister);
  const raw = (method, arg) =>
    IDL.decode(
      [result(IDL.Reserved)],
      new Uint8Array(canister.update(method, arg, { sender: admin }).reply),
    )[0];
  const malformed = { Query: { SerializationError: expect.any(String) } };
  const row = IDL.Record({ name: IDL.Text, email: IDL.Text });
  const valid = { name: 'a', email: 'a@example.com' };

  for (const [reply, error] of [
    [raw('insert_users', new Uint8Array([68, 73, 68])), malformed],
    [raw('insert_users', IDL.encode([IDL.Text], ['a'])), malformed],
    [raw('insert_users', IDL.encode([row], [valid]).slice(0, -2)), malformed],
    // Candid would read these as absent: a write outside its transaction, and an update of every row.
    [raw('insert_users', IDL.encode([row, IDL.Opt(IDL.Nat64)], [valid, [1n]])), malformed],
    [
      raw(
        'update_users',
        IDL.encode(
          [IDL.Record({ name: IDL.Text, where_clause: IDL.Text })],
          [{ name: 'a', where_clause: 'id = 1' }],
        ),
      ),
      malformed,
    ],
    [
      db.select_users(query({ filter: [{ IsNull: 'nothing' }] }), []),
      { Query: { UnknownColumn: 'nothing' } },
    ],
    [
      db.delete_users({ Cascade: null }, [{ Ne: ['id', { Text: '1' }] }], []),
      { Validation: expect.stringMatching(/users\.id/) },
    ],
    [db.insert_users(user(1010), []), { Query: { PrimaryKeyConflict: null } }],
    [
      db.insert_users(user(1011, { email: 'nowhere' }), []),
      { Validation: expect.stringMatching(/users\.email/) },
    ],
    [
      db.insert_users(user(1011, { created_at: { ...NOON, month: 2, day: 30 } }), []),
      { Validation: expect.any(String) },
    ],
    [
      db.insert_many_users([user(1011), user(1012, { name: 'x'.repeat(101) })]),
      { Validation: expect.stringMatching(/row 1/i) },
    ],
    [
      db.insert_posts(post(1010, 9999), []),
      { Query: { BrokenForeignKeyReference: { table: 'users', key: { Uint32: 9999 } } } },
    ],
  ]) {
    expect(reply).toEqual({ Err: error });
  }
  expect(Buffer.compare(databaseIn(canister), before)).toBe(0);
});

test('after an upgrade, stable memory holds an SQLite file with the rows, and a select by key is cheap', () => {
  ok(db.insert_many_users(Array.from({ length: 2000 }, (_, index) => user(2000 + index))));
  canister.upgrade(wasm, { arg: upgradeArg() });
  expect(plainRows(databaseIn(canister), 'SELECT count(*), max(email) FROM users WHERE id >= 2000')).toEqual([
    [2000, 'user3999@example.com'],
  ]);
  expect(userAt(3000).name).toEqual(['user3000']);
  expect(db.last.instructions).toBeLessThan(1_000_000);
});
