import { describe, expect, test } from 'vitest';
import { MemoryStore, sqliteFileOf } from '../../packages/node-engine/src/index.ts';
import { errorOf } from '../support/error-of.ts';
import { databaseIn, layoutOf, plainRows, regionIn } from '../support/stable-memory.ts';
import { MIB, open, openSqliteFile, plainFile, sameBytes, series } from './support.ts';

const bytesOf = (store) => {
  const bytes = new Uint8Array(store.size());
  store.read(0, bytes);
  return bytes;
};
const word = (value) => new Uint8Array(Uint32Array.of(value).buffer);

describe('the header', () => {
  test('a new memory is laid out as the manual says', () => {
    expect(layoutOf(open().store)).toEqual({
      version: 1,
      bootCount: 1,
      regions: {
        database: { size: 4096, extents: [4] },
        staging: { size: 0, extents: [] },
        application: { size: 0, extents: [] },
      },
      freeExtents: [],
    });
  });

  test('the database and the staged file grow in turns, and both outlast the heap', () => {
    const { sql, storage, store } = open();
    sql.script('CREATE TABLE t (a)');
    const staged = Uint8Array.from({ length: 2_100_000 }, (_, index) => index % 251);
    for (let offset = 0; offset < staged.length; offset += 700_000) {
      sql.query('INSERT INTO t VALUES (randomblob(900000))');
      storage.staging.write(offset, staged.subarray(offset, offset + 700_000));
    }
    const rows = sql.query('SELECT hex(substr(a, -9)) FROM t');

    const next = open({ store });
    expect(next.storage.bootCount()).toBe(2);
    expect(next.sql.query('SELECT hex(substr(a, -9)) FROM t')).toEqual(rows);
    expect(plainRows(databaseIn(store), 'SELECT hex(substr(a, -9)) FROM t')).toEqual(rows);
    expect(sameBytes(next.storage.staging.read(0, 3 * MIB), staged)).toBe(true);
    expect(sameBytes(regionIn(store, 'staging'), staged)).toBe(true);
    expect(layoutOf(store).regions.database.extents).toEqual([4, 6, 8]);
  });

  test.each([
    ['a memory manager', 0, Buffer.from('MGR\x01'), /built without Cistern/],
    ['other data', 0, Buffer.alloc(8), /not a Cistern database/],
    ['a newer format', 8, word(2), /newer format/],
    ['a map that lacks an extent', 4096 + 4 * 4, word(0), /damaged/],
    ['a size beyond the extents', 64 + 32, word(2 * MIB), /damaged/],
    ['a missing region', 128, word(0), /damaged/],
  ])('%s is refused, and left as it is', (_, offset, bytes, message) => {
    const { store } = open();
    store.write(offset, bytes);
    const before = bytesOf(store);
    expect(() => open({ store })).toThrow(message);
    expect(sameBytes(bytesOf(store), before)).toBe(true);
  });

  test("a later release's region keeps its extents", () => {
    const { store } = open();
    store.grow(MIB);
    store.write(64 * 9, Buffer.from('future'));
    store.write(64 * 9 + 32, word(4));
    store.write(4096 + 4 * 5, word(9 << 24));
    store.write(5 * MIB, Buffer.from('kept'));
    open({ store }).sql.script('CREATE TABLE t AS SELECT randomblob(3000000)');
    expect(Buffer.from(regionIn(store, 'future')).toString()).toBe('kept');
  });

  test('freed extents are used again, and show nothing of what they held', () => {
    const { sql, storage, store } = open();
    storage.staging.write(0, new Uint8Array(3 * MIB).fill(7));
    const size = store.size();
    storage.staging.clear();
    storage.staging.write(1.5 * MIB, Uint8Array.of(1));
    expect(storage.staging.read(0, 3 * MIB).findIndex((byte) => byte !== 0)).toBe(1.5 * MIB);
    sql.script('CREATE TABLE t AS SELECT randomblob(1500000)');
    expect(store.size()).toBe(size);
  });
});

describe('large offsets', () => {
  test('a database lies at the far end of 500 GiB', () => {
    const { sql, storage, store } = open();
    const end = 499 * 2 ** 30;
    storage.staging.write(end, Uint8Array.of(1, 2));
    sql.script(`CREATE TABLE t AS ${series(3000, 'n, zeroblob(1000)')}`);
    expect(errorOf(() => storage.staging.write(501 * 2 ** 30, Uint8Array.of(1))).code).toBe('STORAGE_FULL');
    const next = open({ store });
    expect(next.storage.staging.read(end - 1, 9)).toEqual(Uint8Array.of(0, 1, 2));
    expect(next.value('SELECT sum(n) FROM t')).toBe(4_501_500);
    expect(plainRows(databaseIn(store), 'SELECT count(*) FROM t')).toEqual([[3000]]);
  });

  test('a file is read, written and viewed on both sides of 4 GiB', () => {
    const { sql, storage, store, inBranch, commitBranch } = open();
    // A header that claims 5 GiB makes SQLite put every new page beyond them.
    const file = Buffer.from(plainFile("CREATE TABLE t (a); INSERT INTO t VALUES ('low')"));
    file.writeUInt32BE((5 * 2 ** 30) / 4096, 28);
    storage.staging.write(0, file);
    storage.staging.write(5 * 2 ** 30 - 1, Uint8Array.of(0));
    storage.staging.swap();
    sql.script("CREATE TABLE high (a); INSERT INTO high VALUES ('first')");
    const branch = storage.openBranch();
    sql.query("UPDATE high SET a = 'second'");
    expect(inBranch(branch, () => sql.query('SELECT * FROM t, high'), false)).toEqual([['low', 'first']]);
    inBranch(branch, () => sql.query("INSERT INTO high VALUES ('third')"));
    expect(commitBranch(branch)).toBe(true);
    expect(Buffer.from(storage.readFile(5 * 2 ** 30, MIB)).includes('third')).toBe(true);
    expect(open({ store }).sql.query('SELECT * FROM t, high')).toEqual([
      ['low', 'second'],
      ['low', 'third'],
    ]);
  });
});

describe('a restore', () => {
  const rows = `CREATE TABLE t (a PRIMARY KEY, b); INSERT INTO t ${series(500, 'n, zeroblob(300)')}`;

  test.each(['page_size = 512', 'page_size = 65536', 'auto_vacuum = FULL', "encoding = 'UTF-16le'"])(
    'takes a file with %s, and branches work on it',
    (pragma) => {
      const { sql, storage, store, value, inBranch, commitBranch } = open();
      sql.script('CREATE TABLE t (a)');
      expect(value('SELECT count(*) FROM t')).toBe(0);
      const evicted = storage.openBranch();
      storage.staging.write(0, plainFile(`PRAGMA ${pragma}; ${rows}`));
      storage.staging.swap();
      expect([value('SELECT count(*) FROM t'), storage.branchState(evicted), storage.bootCount()]).toEqual([
        500,
        'evicted',
        1,
      ]);

      const before = databaseIn(store);
      const [snapshot, shrinking] = [storage.openBranch(), storage.openBranch()];
      inBranch(shrinking, () => sql.query('DELETE FROM t WHERE a > 100'));
      expect(commitBranch(shrinking)).toBe(true);
      sql.query('DELETE FROM t WHERE a > 50');
      expect(sameBytes(storage.readFile(0, MIB, snapshot), before)).toBe(true);
      expect(inBranch(snapshot, () => value('SELECT count(*) FROM t'))).toBe(500);
      expect(plainRows(databaseIn(store), 'SELECT count(*) FROM t')).toEqual([[50]]);
      expect(open({ store }).value('SELECT count(*) FROM t')).toBe(50);
    },
  );

  test('takes a file that was in WAL mode', () => {
    const file = plainFile(rows);
    file[18] = file[19] = 2;
    const engine = openSqliteFile(file);
    engine.sql.query('DELETE FROM t WHERE a > 1');
    expect(plainRows(sqliteFileOf(engine), 'SELECT a FROM t')).toEqual([[1]]);
  });

  test.each([
    ['text', () => Buffer.alloc(5000, 'not a database '), /not a database/],
    ['half a file', () => plainFile(rows).subarray(0, 8192), /malformed/],
  ])('of %s changes nothing', (_, bytes, message) => {
    const { sql, storage, store, value } = open();
    sql.script('CREATE TABLE kept AS SELECT 1');
    const before = databaseIn(store);
    storage.staging.write(0, bytes());
    expect(() => storage.staging.swap()).toThrow(message);
    expect(sameBytes(databaseIn(store), before)).toBe(true);
    expect([value('SELECT * FROM kept'), value('PRAGMA foreign_keys')]).toEqual([1, 1]);
  });

  test('can be taken back', () => {
    const { sql, storage, value } = open();
    sql.script('CREATE TABLE kept AS SELECT 1');
    expect(value('SELECT * FROM kept')).toBe(1);
    storage.staging.write(0, plainFile(rows));
    storage.staging.swap();
    expect(() => value('SELECT * FROM kept')).toThrow(/no such table/);
    storage.staging.swap();
    expect(value('SELECT * FROM kept')).toBe(1);
  });
});

test('a memory that cannot grow at all is STORAGE_FULL', () => {
  expect(errorOf(() => open({ store: new MemoryStore(0) })).code).toBe('STORAGE_FULL');
});
