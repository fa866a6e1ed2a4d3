import { describe, expect, test } from 'vitest';
import { errorOf } from '../support/error-of.ts';
import { plainRows } from '../support/stable-memory.ts';
import { MIB, open, sameBytes, series } from './support.ts';

function withRows(options) {
  const db = open(options);
  db.sql.script(`CREATE TABLE t (id INTEGER PRIMARY KEY, v, pad); CREATE TABLE other (a);
    INSERT INTO t ${series(300, 'n, 10 * n, zeroblob(3000)')}`);
  return { ...db, writeElsewhere: () => db.sql.query('INSERT INTO other VALUES (1)') };
}

describe('replay', () => {
  test.each([
    ['a value that was read', 'SELECT v FROM t WHERE id = 1', 'UPDATE t SET v = 11 WHERE id = 1'],
    ['a row that was not there', 'SELECT id FROM t WHERE v = 5', 'UPDATE t SET v = 5 WHERE id = 9'],
    ['a count of changes', 'DELETE FROM t WHERE v = 10', 'UPDATE t SET v = 10 WHERE id = 2'],
    ['a returned key', 'INSERT INTO t (v) VALUES (0) RETURNING id', 'INSERT INTO t (v) VALUES (1)'],
    ['a key that is now taken', 'INSERT INTO t (id) VALUES (999)', 'INSERT INTO t (id) VALUES (999)'],
    ['the type of a value', 'SELECT v FROM t WHERE id = 1', 'UPDATE t SET v = 10.0 WHERE id = 1'],
    [
      'the last bit of an integer',
      'SELECT v + (1 << 62) FROM t WHERE id = 1',
      'UPDATE t SET v = 11 WHERE id = 1',
    ],
    [
      'the last byte of a blob',
      'SELECT CAST(pad || v AS BLOB) FROM t WHERE id = 1',
      'UPDATE t SET v = 11 WHERE id = 1',
    ],
  ])('notices a change in %s', (_, mine, theirs) => {
    const { sql, storage, inBranch, commitBranch, writeElsewhere, file } = withRows();
    const [undisturbed, disturbed] = [storage.openBranch(), storage.openBranch()];
    for (const branch of [undisturbed, disturbed]) inBranch(branch, () => sql.query(mine));
    writeElsewhere();
    sql.begin();
    expect(storage.replay(undisturbed)).toBe(true);
    sql.rollback();
    sql.query(theirs);
    const before = file();
    expect(commitBranch(disturbed)).toBe(false);
    expect(sameBytes(file(), before)).toBe(true);
  });

  test('expects an operation that failed to fail again', () => {
    for (const [theirs, commits] of [
      ['DELETE FROM t WHERE id = 2', true],
      ['DELETE FROM t WHERE id = 1', false],
    ]) {
      const { sql, storage, inBranch, commitBranch, value } = withRows();
      const branch = storage.openBranch();
      const failing = () => [500, 1].forEach((id) => sql.query('INSERT INTO t (id) VALUES (?)', [id]));
      expect(() => inBranch(branch, failing)).toThrow(/UNIQUE/);
      inBranch(branch, () => sql.query('INSERT INTO t (id) VALUES (501)'));
      sql.query(theirs);
      expect(commitBranch(branch)).toBe(commits);
      expect(value('SELECT group_concat(id) FROM t WHERE id >= 500')).toBe(commits ? '501' : null);
    }
  });

  test('commits the very values that the branch saw: bound, random and of the time', () => {
    let time = 1e12;
    const { sql, storage, inBranch, commitBranch, writeElsewhere } = withRows({ now: () => (time += 1000) });
    const branch = storage.openBranch();
    const bound = [null, 2n ** 60n, 0.5, 'é', '', Uint8Array.of(1), new Uint8Array()];
    const insert = `INSERT INTO t (v) VALUES (random()), (randomblob(9)), (current_timestamp), ${bound.map(() => '(?)')}`;
    inBranch(branch, () => [1, 2].forEach(() => sql.query(insert, bound)));
    const read = () => sql.query('SELECT v FROM t WHERE id > 300');
    const seen = inBranch(branch, read, false);
    writeElsewhere();
    expect(commitBranch(branch)).toBe(true);
    expect(read()).toEqual(seen);
    expect(seen[0]).not.toEqual(seen[10]);
  });

  test('still has statements that their owner has let go', () => {
    const { sql, storage, inBranch, commitBranch, writeElsewhere, value } = withRows();
    const branch = storage.openBranch();
    for (let n = 0; n < 300; n++) inBranch(branch, () => sql.query(`UPDATE t SET v = v + ${n} WHERE id = 1`));
    writeElsewhere();
    expect(commitBranch(branch)).toBe(true);
    expect(value('SELECT v FROM t WHERE id = 1')).toBe(10 + (299 * 300) / 2);
  });

  test('needs no room for its own snapshot', () => {
    const { sql, storage, inBranch, commitBranch, writeElsewhere, value } = withRows();
    const branch = storage.openBranch();
    inBranch(branch, () => sql.query('UPDATE t SET v = 0'));
    writeElsewhere();
    storage.setBranchBudget(0, 0);
    expect(commitBranch(branch)).toBe(true);
    expect(value('SELECT sum(v) FROM t')).toBe(0);
  });
});

describe('budgets', () => {
  test('an operation past the budget fails alone, and gives its room back', () => {
    const { sql, storage, inBranch, commitBranch, writeElsewhere, value } = withRows();
    storage.setBranchBudget(100_000, 10 * MIB);
    const branch = storage.openBranch();
    inBranch(branch, () => sql.query('UPDATE t SET v = -1 WHERE id <= 10'));
    const { branchBytes } = storage.usage();
    const attempts = [
      () => sql.query('UPDATE t SET v = 0'),
      () => sql.query('UPDATE t SET v = 0 WHERE id <= 40'),
      () => sql.query('INSERT INTO t (v) VALUES (zeroblob(2000000))'),
      () => sql.query('SELECT length(?)', ['x'.repeat(100_000)]),
    ];
    for (const attempt of attempts) {
      expect(errorOf(() => inBranch(branch, attempt)).code).toBe('LIMIT_EXCEEDED');
      expect(storage.usage().branchBytes).toBe(branchBytes);
    }
    inBranch(branch, () => sql.query('UPDATE t SET v = -1 WHERE id > 290'));
    writeElsewhere();
    expect(commitBranch(branch)).toBe(true);
    expect(value('SELECT group_concat(DISTINCT v) || count(*) FROM t WHERE v <= 0')).toBe('-120');
  });

  test('branches share old pages, and the largest is evicted first', () => {
    const { sql, storage, inBranch, commitBranch, value } = withRows();
    storage.setBranchBudget(MIB, 500_000);
    const branches = [storage.openBranch(), storage.openBranch(), storage.openBranch()];
    const states = () => branches.map((branch) => storage.branchState(branch));
    const rewrite = (from, to) => sql.query('UPDATE t SET v = 0 WHERE id BETWEEN ? AND ?', [from, to]);
    rewrite(1, 50);
    expect(storage.usage().branchBytes).toBeLessThan(55 * 4096);
    inBranch(branches[1], () => rewrite(251, 300));
    expect(errorOf(() => inBranch(branches[0], () => rewrite(251, 300))).code).toBe('LIMIT_EXCEEDED');

    rewrite(51, 100);
    expect(states()).toEqual(['stale', 'evicted', 'stale']);
    expect(storage.enter(branches[1], true)).toBe(false);
    expect(errorOf(() => storage.readFile(0, 1, branches[1])).code).toBe('TRANSACTION_ABORTED');
    expect(inBranch(branches[2], () => value('SELECT min(v) FROM t'))).toBe(10);

    rewrite(1, 300);
    expect(states()).toEqual(['evicted', 'evicted', 'evicted']);
    expect(commitBranch(branches[2])).toBe(false);
    expect([value('SELECT max(v) FROM t'), storage.usage().branchBytes]).toEqual([0, 0]);
  });

  test('a branch is published whole, even when the others must give way to it', () => {
    const { sql, storage, inBranch, commitBranch, file } = withRows();
    // With small pages the file ends inside a block, so that growing it has an old block to keep.
    sql.query('PRAGMA page_size = 512');
    sql.query('VACUUM');
    while (storage.fileSize() % 4096 === 0) sql.query('INSERT INTO other VALUES (zeroblob(400))');
    const [branch, other] = [storage.openBranch(), storage.openBranch()];
    inBranch(branch, () => sql.query('INSERT INTO t (v) SELECT pad FROM t LIMIT 20'));
    storage.setBranchBudget(0, 0);
    expect(commitBranch(branch)).toBe(true);
    expect(storage.branchState(other)).toBe('evicted');
    expect(plainRows(file(), 'SELECT count(*) FROM t')).toEqual([[320]]);
  });

  test('whatever the budget, branches leave the database half of the heap', () => {
    const { sql, storage, value } = withRows({ heapMiB: 4 });
    sql.query('INSERT INTO t (v, pad) SELECT 1, a.pad FROM t a, t b LIMIT 2000');
    storage.setBranchBudget(Infinity, Infinity);
    const branch = storage.openBranch();
    sql.query('UPDATE t SET v = 0 WHERE id <= 800');
    expect(storage.branchState(branch)).toBe('evicted');
    expect(value('SELECT length(randomblob(1000000))')).toBe(1e6);
  });
});

test('a branch is an ordinary file, whatever is written meanwhile', () => {
  const { sql, storage, file } = withRows();
  const before = file();
  const branch = storage.openBranch();
  const chunks = [];
  for (let offset = 0; offset < storage.fileSize(branch); offset += 100_001) {
    chunks.push(storage.readFile(offset, 100_001, branch));
    sql.query('DELETE FROM t WHERE id IN (SELECT id FROM t ORDER BY id DESC LIMIT 20)');
    sql.query('VACUUM');
  }
  expect(storage.fileSize()).toBeLessThan(before.length / 2);
  expect(sameBytes(Buffer.concat(chunks), before)).toBe(true);
});

test('a branch and the database keep their own schemas', () => {
  const { sql, storage, inBranch } = withRows();
  const branch = storage.openBranch();
  inBranch(branch, () => sql.query('CREATE TABLE fresh AS SELECT 1 AS mine'));
  sql.query('CREATE TABLE fresh AS SELECT 2 AS theirs, 3');
  expect(inBranch(branch, () => sql.query('SELECT * FROM fresh'))).toEqual([[1]]);
  expect(sql.query('SELECT * FROM fresh')).toEqual([[2, 3]]);
});

test('branches change only between transactions, and what is left open in one is undone', () => {
  const { sql, storage, inBranch, writeElsewhere, value, file } = withRows();
  const branch = storage.openBranch();
  sql.begin();
  expect(() => storage.enter(branch, true)).toThrow(/inside a transaction/);
  sql.rollback();
  storage.enter(branch, true);
  sql.begin();
  sql.query('DELETE FROM t WHERE id > 0');
  storage.leave();
  expect(inBranch(branch, () => value('SELECT count(*) FROM t'))).toBe(300);
  writeElsewhere();
  expect(() => storage.publish(branch)).toThrow(/stale/);
  expect(plainRows(file(), 'SELECT count(*) FROM t, other')).toEqual([[300]]);
});

test('the heap does not grow with the branches that have come and gone', () => {
  const { sql, storage, inBranch, commitBranch } = withRows();
  const heapAfterRound = () => {
    for (let n = 0; n < 300; n++) {
      const branches = [storage.openBranch(), storage.openBranch(), storage.openBranch()];
      branches.forEach((branch, id) =>
        inBranch(branch, () => sql.query('UPDATE t SET v = v + 1 WHERE id = ?', [id + 1])),
      );
      expect([commitBranch(branches[0]), commitBranch(branches[1])]).toEqual([true, true]);
      storage.closeBranch(branches[2]);
    }
    return storage.usage().heapBytes;
  };
  const before = heapAfterRound();
  expect(heapAfterRound() - before).toBeLessThan(1000);
});
