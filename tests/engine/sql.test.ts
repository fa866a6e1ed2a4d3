import { createCipheriv } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createEngine } from '../../packages/engine/src/create-engine.ts';
import { MemoryStore } from '../../packages/node-engine/src/index.ts';
import { storeBridge } from '../../packages/node-engine/src/open-node-engine.ts';
import { errorOf } from '../support/error-of.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { open } from './support.ts';

describe('query', () => {
  const { sql, value, storage } = open({ now: () => Date.UTC(2032, 1, 29, 23, 59, 58, 765) });

  test('values come back as they went in', () => {
    const integer = fc
      .bigInt(-(2n ** 63n), 2n ** 63n - 1n)
      .map((n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n));
    const float = fc.double({ noNaN: true }).filter((n) => !Object.is(n, -0));
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: 'binary-ascii' }));
    const values = fc.array(fc.oneof(fc.constant(null), integer, float, text, fc.uint8Array()), {
      minLength: 1,
    });
    const roundTrip = (params) => {
      const row = `(${params.map((_, index) => `?${index + 1}`).join()})`;
      expect(sql.query(`VALUES ${row}, ${row}`, params)).toEqual([params, params]);
    };
    fc.assert(fc.property(values, roundTrip), { seed: 1, numRuns: 500 });
    roundTrip([2 ** 53 - 1, 2n ** 53n, 2n ** 53n + 1n, -(2n ** 63n), '', new Uint8Array(), '\\u0041",\0']);
  });

  test('values take the storage class of their kind', () => {
    const kinds = sql.query('SELECT typeof(?), typeof(?), typeof(?), typeof(?), ?', [
      1,
      1.5,
      '',
      new Uint8Array(),
      '\ud800',
    ]);
    expect(kinds).toEqual([['integer', 'real', 'text', 'blob', '\ufffd']]);
  });

  test.each([[2n ** 63n], [NaN], [undefined], [true]])(
    '%s is refused, and the next query is not disturbed',
    (bad) => {
      expect(errorOf(() => sql.query('SELECT ?, ?', [0.5, bad])).code).toBe('INVALID_VALUE');
      expect(value('SELECT ?', [2.5])).toBe(2.5);
    },
  );

  test("a failure has SQLite's extended code and message", () => {
    sql.script('CREATE TABLE once (a UNIQUE); INSERT INTO once VALUES (1)');
    expect(errorOf(() => sql.query('INSERT INTO once VALUES (1)'))).toMatchObject({
      name: 'SqliteError',
      code: 2067,
      message: 'UNIQUE constraint failed: once.a',
    });
    expect(() => sql.query('SELECT ?', [1, 2])).toThrow(/out of range/);
  });

  test.each([
    '',
    'SELECT 1; SELECT 2',
    'SELECT 1\0 WHERE 0',
    "ATTACH ':memory:' AS other",
    "; /* first */ attach '/db' AS other",
    'BEGIN',
    'SAVEPOINT a',
    'EXPLAIN PRAGMA foreign_keys = OFF',
  ])('%j is refused', (text) => {
    expect(errorOf(() => sql.query(text)).code).toBe('INVALID_QUERY');
    expect(value('PRAGMA foreign_keys')).toBe(1);
  });

  test('no other file can be made, and no address read', () => {
    expect(() => sql.query("VACUUM INTO 'copy'")).toThrow(/unable to open/);
    expect(() => sql.query("VACUUM INTO '/db'")).toThrow(/unable to open/);
    expect(() => sql.query('SELECT fts3_tokenizer(?)', ['simple'])).toThrow(/fts3_tokenizer/);
  });

  test('the cache of statements is bounded', () => {
    const heapAfter = (first) => {
      for (let n = first; n < first + 1000; n++) expect(value(`SELECT ${n}`)).toBe(n);
      return storage.usage().heapBytes;
    };
    const before = heapAfter(1000);
    expect(heapAfter(2000) - before).toBeLessThan(20_000);
  });

  test('time is the given clock, and local time is UTC', () => {
    expect(value("SELECT strftime('%F %H:%M:%f')")).toBe('2032-02-29 23:59:58.765');
    for (const moment of [
      '1970-01-01 00:00:00',
      '2000-02-29 12:00:01',
      '2023-12-31 23:59:59',
      '2500-03-01 01:02:03',
    ]) {
      expect(value("SELECT datetime(?, 'localtime')", [moment])).toBe(moment);
    }
  });
});

test('random() does not repeat across upgrades, even with no entropy and a clock that stands still', () => {
  const store = new MemoryStore();
  const boot = (entropy) => {
    const { sql } = createEngine(storeBridge({ store: entropy ? new MemoryStore() : store, now: () => 1 }));
    sql.open();
    if (entropy) sql.seed(entropy);
    return [1, 2].flatMap(() => sql.query('SELECT random(), random(), hex(randomblob(100))')[0]);
  };
  const drawn = [boot(), boot(), boot(Uint8Array.of(1)), boot(Uint8Array.of(2))].flat();
  expect(new Set(drawn).size).toBe(24);
});

test('the generator is ChaCha20, keyed by the boot count and the time', () => {
  const keyStream = (key, block, length) =>
    createCipheriv('chacha20', key, Uint32Array.of(block, 0, 0, 0)).update(Buffer.alloc(length));
  let key = Buffer.alloc(32);
  [1n, 5_000_000n, 5_000_000n].forEach((number, block) => {
    key.writeBigUInt64LE(key.readBigUInt64LE() ^ number);
    key = keyStream(key, block, 32);
  });
  const { sql } = createEngine(storeBridge({ now: () => 5 }));
  sql.open();
  const [[drawn]] = sql.query('SELECT randomblob(150)');
  expect(Buffer.from(drawn)).toEqual(keyStream(keyStream(key, 3, 32), 0, 150));
});

describe('transactions', () => {
  const withTable = () => {
    const db = open();
    db.sql.script('CREATE TABLE t (a PRIMARY KEY, parent REFERENCES t DEFERRABLE INITIALLY DEFERRED)');
    const insert = (a, parent = null) => db.sql.query('INSERT INTO t VALUES (?, ?)', [a, parent]);
    return { ...db, insert, stored: () => plainRows(databaseIn(db.store), 'SELECT a FROM t').flat() };
  };

  test('levels nest, and a failed statement undoes itself alone', () => {
    const { sql, insert, stored, atomically } = withTable();
    atomically(() => {
      insert(1);
      sql.begin();
      insert(2);
      atomically(() => insert(3));
      sql.rollback();
      expect(() => sql.query('INSERT INTO t (a) VALUES (4), (1)')).toThrow(/UNIQUE/);
      atomically(() => insert(5));
    });
    expect(stored()).toEqual([1, 5]);
  });

  test('after SQLite has rolled back by itself, nothing more is written', () => {
    const { sql, insert, stored, atomically } = withTable();
    for (const nested of [false, true]) {
      sql.begin();
      insert(1);
      const clash = () => sql.query('INSERT OR ROLLBACK INTO t (a) VALUES (1)');
      expect(nested ? () => atomically(clash) : clash).toThrow(/UNIQUE/);
      expect(errorOf(() => insert(2)).code).toBe('TRANSACTION_ABORTED');
      expect(errorOf(() => sql.commit()).code).toBe('TRANSACTION_ABORTED');
      sql.rollback();
    }
    insert(3);
    expect(stored()).toEqual([3]);
  });

  test('a commit that breaks a deferred key leaves no transaction open', () => {
    const { sql, insert, stored } = withTable();
    sql.begin();
    insert(1, 99);
    expect(() => sql.commit()).toThrow(/FOREIGN KEY/);
    insert(2);
    expect(stored()).toEqual([2]);
  });

  test('foreign keys come back on after work that threw', () => {
    const { sql, insert, stored, atomically } = withTable();
    const work = () => {
      insert(1, 99);
      throw new Error('stop');
    };
    expect(() => sql.withoutForeignKeys(work)).toThrow('stop');
    expect(() => insert(2, 99)).toThrow(/FOREIGN KEY/);
    expect(() => atomically(() => sql.withoutForeignKeys(work))).toThrow(/inside a transaction/);
    expect(stored()).toEqual([1]);
  });
});
