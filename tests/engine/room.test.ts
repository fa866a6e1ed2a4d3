import { expect, test } from 'vitest';
import { MemoryStore } from '../../packages/node-engine/src/index.ts';
import { errorOf } from '../support/error-of.ts';
import { databaseIn, layoutOf, plainRows } from '../support/stable-memory.ts';
import { MIB, open, sameBytes, series } from './support.ts';

test('a million rows are deleted, brought back and indexed in a heap far smaller than they are', () => {
  const { sql, storage, store, value } = open({ heapMiB: 8 });
  sql.script(
    `CREATE TABLE t (a INTEGER PRIMARY KEY, b); INSERT INTO t ${series(1e6, 'n, (n * 7919 % 1000003) || hex(zeroblob(10))')}`,
  );
  const before = databaseIn(store);
  expect(before.length).toBeGreaterThan(30 * MIB);

  sql.begin();
  sql.query('UPDATE t SET b = b WHERE a = 1');
  sql.begin();
  sql.query('DELETE FROM t WHERE a > 0');
  expect(value('SELECT count(*) FROM t')).toBe(0);
  sql.rollback();
  expect(value('SELECT count(*) FROM t')).toBe(1e6);
  sql.query('CREATE INDEX by_b ON t (b) WHERE a <= 300000');
  expect(value('SELECT count(*) FROM t INDEXED BY by_b WHERE a <= 300000')).toBe(300_000);
  sql.rollback();

  expect(sameBytes(databaseIn(store), before)).toBe(true);
  const { regions, freeExtents } = layoutOf(store);
  expect(regions.database.extents).toHaveLength(Math.ceil(before.length / MIB));
  // The scratch extents are free again, so the database grows into them.
  expect(freeExtents.length).toBeGreaterThan(25);
  const { stableBytes } = storage.usage();
  sql.query('INSERT INTO t (b) SELECT zeroblob(1000000) FROM t LIMIT 25');
  expect(storage.usage().stableBytes).toBe(stableBytes);
});

test('when stable memory cannot grow, a write is STORAGE_FULL and the database goes on', () => {
  const store = new MemoryStore(7 * MIB);
  const { sql, storage, value, atomically, inBranch, commitBranch } = open({ store });
  sql.script('CREATE TABLE t (a INTEGER PRIMARY KEY, b)');
  const insert = (count) => sql.query(`INSERT INTO t (b) ${series(count, 'zeroblob(50000)')}`);
  insert(50);
  const before = databaseIn(store);

  const branch = storage.openBranch();
  inBranch(branch, () => insert(20));
  const stale = storage.openBranch();
  inBranch(stale, () => insert(20));
  const attempts = [
    () => commitBranch(branch),
    () => insert(13),
    () => atomically(() => atomically(() => insert(100))),
    () => sql.script('CREATE TABLE copy AS SELECT * FROM t'),
    () => sql.query('UPDATE t SET b = randomblob(50000)'),
    () => storage.staging.write(0, Uint8Array.of(1)),
    () => commitBranch(stale),
  ];
  for (const attempt of attempts) {
    expect(errorOf(attempt).code).toBe('STORAGE_FULL');
    expect(sameBytes(databaseIn(store), before)).toBe(true);
    expect(value('SELECT count(*) FROM t')).toBe(50);
  }

  sql.query('DELETE FROM t WHERE a <= 15');
  insert(20);
  store.limitBytes = Infinity;
  insert(20);
  expect(plainRows(databaseIn(store), 'SELECT count(*) FROM t')).toEqual([[75]]);
});

test('a request that is larger than the heap is OUT_OF_MEMORY, and leaks nothing', () => {
  const { sql, storage, value } = open({ heapMiB: 4 });
  expect(storage.usage().heapLimitBytes).toBe(4 * MIB);
  const attempts = [
    () => sql.query('SELECT length(?)', ['x'.repeat(5 * MIB)]),
    () => sql.query('SELECT length(?)', [new Uint8Array(5 * MIB)]),
    () => sql.query('SELECT randomblob(5000000)'),
    () => sql.query('SELECT zeroblob(5000000)'),
    () => sql.query(series(1e6)),
    () => sql.query(`SELECT 1 ${' '.repeat(5 * MIB)}`),
    () => sql.script(' '.repeat(5 * MIB)),
  ];
  const heapAfterAll = () => {
    for (const attempt of attempts) expect(errorOf(attempt).code).toBe('OUT_OF_MEMORY');
    expect(value('SELECT ?', [0.5])).toBe(0.5);
    return storage.usage().heapBytes;
  };
  expect(heapAfterAll()).toBe(heapAfterAll());
});

test('wherever the heap runs out, work is done whole or fails with OUT_OF_MEMORY', () => {
  const { engine, sql, storage, store, value, atomically, inBranch, commitBranch } = open({ heapMiB: 2 });
  sql.script('CREATE TABLE t (a INTEGER PRIMARY KEY, b UNIQUE); CREATE VIRTUAL TABLE words USING fts4(text)');
  const write = () => {
    sql.query(`INSERT INTO t (b) ${series(10, 'randomblob(1500)')}`);
    atomically(() => sql.query('INSERT INTO words VALUES (?)', ['some words']));
  };
  const throughBranch = (stale) => () => {
    const branch = storage.openBranch();
    try {
      inBranch(branch, write);
      if (stale) sql.query(`PRAGMA user_version = ${committed}`);
      if (!commitBranch(branch)) throw new Error('The branch was evicted.');
    } finally {
      storage.closeBranch(branch);
    }
  };
  const script = () =>
    sql.script(`CREATE TABLE u AS ${series(10, 'randomblob(1500)')}; INSERT INTO t (b) SELECT * FROM u;
      INSERT INTO words VALUES ('more'); DROP TABLE u`);
  const works = [() => atomically(write), throughBranch(false), throughBranch(true), script];

  let committed = 0;
  let failed = 0;
  for (let room = 0; room < 160; room++) {
    for (const work of works) {
      sql.query('PRAGMA shrink_memory');
      const ballast = fillHeap(engine);
      for (const statement of ballast.splice(0, 2 * room)) statement.dispose();
      try {
        work();
        committed++;
      } catch (error) {
        if (error.message !== 'The branch was evicted.') expect(error.code).toBe('OUT_OF_MEMORY');
        failed++;
      }
      for (const statement of ballast) statement.dispose();
      expect([value('SELECT count(*) FROM t'), value('SELECT count(*) FROM words')]).toEqual([
        10 * committed,
        committed,
      ]);
    }
    room += room >> 4;
  }
  expect(Math.min(committed, failed)).toBeGreaterThan(20);
  expect(plainRows(databaseIn(store), 'SELECT count(*) FROM t')).toEqual([[10 * committed]]);
  expect(storage.usage().branchBytes).toBe(0);
});

/** Prepared statements that take up the whole heap, a few KiB each. */
function fillHeap({ values }) {
  const statements = [];
  for (const padding of [1500, 0]) {
    const error = errorOf(() => {
      while (true) statements.push(values.prepare({ sql: `SELECT 1${' '.repeat(padding)}`, params: [] }));
    });
    expect(error.code).toBe('OUT_OF_MEMORY');
  }
  return statements;
}

test('the page cache grows for a transaction that reads pages again, and only until it ends', () => {
  const { sql, storage, value, atomically } = open();
  sql.script(`CREATE TABLE t (a INTEGER PRIMARY KEY, b); INSERT INTO t ${series(200, 'n, zeroblob(3000)')}`);
  const readAll = () => value('SELECT sum(length(b)) FROM t');
  readAll();
  const resting = storage.usage().heapBytes;
  atomically(() => {
    for (let pass = 0; pass < 3; pass++) readAll();
    expect(storage.usage().heapBytes - resting).toBeGreaterThan(150 * 4096);
  });
  readAll();
  expect(storage.usage().heapBytes - resting).toBeLessThan(4096);
});
