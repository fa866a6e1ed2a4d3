// Interleaved views against a model in which each is a copy of a Map and a list of what it did and saw.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { databaseIn, PlainSqlite, plainRows } from '../support/stable-memory.ts';
import { open } from './helpers.ts';

const SLOTS = 4;
const key = fc.integer({ min: 0, max: 60 });
const operation = fc.record({
  kind: fc.constantFrom('put', 'put', 'insert', 'add', 'remove', 'read', 'undone'),
  from: key,
  count: fc.integer({ min: 1, max: 12 }),
  size: fc.oneof(fc.nat(50), fc.nat(20_000)),
});
const slot = fc.nat(SLOTS - 1);
const action = fc.oneof(
  { weight: 6, arbitrary: fc.record({ on: fc.constant('view'), slot, operation }) },
  { weight: 2, arbitrary: fc.record({ on: fc.constant('database'), operation }) },
  { weight: 3, arbitrary: fc.record({ on: fc.constantFrom('commit', 'commit', 'close', 'check'), slot }) },
);

const keysOf = ({ from, count }) => Array.from({ length: count }, (_, index) => from + index);
const rowsOf = (rows) => [...rows].sort(([a], [b]) => a - b);

/** Changes `rows`, and returns what a replay compares. */
function model(rows, operation) {
  const { kind, size } = operation;
  const keys = keysOf(operation);
  const present = keys.filter((id) => rows.has(id));
  if (kind === 'read') return present.map((id) => [id, rows.get(id)]);
  if (kind === 'insert' && present.length > 0) return `taken ${present[0]}`;
  if (kind === 'put' || kind === 'insert') keys.forEach((id) => rows.set(id, size));
  if (kind === 'add') present.forEach((id) => rows.set(id, rows.get(id) + 7));
  if (kind === 'remove') present.forEach((id) => rows.delete(id));
  return kind === 'put' || kind === 'insert' ? 'done' : present.length;
}

function perform({ sql }, operation) {
  const { kind, from, count, size } = operation;
  const range = [from, from + count - 1];
  const changed = (text) => sql.query(`${text} WHERE id BETWEEN ? AND ? RETURNING 1`, range).length;
  if (kind === 'read') return sql.query('SELECT id, length(data) FROM t WHERE id BETWEEN ? AND ?', range);
  if (kind === 'add') return changed('UPDATE t SET data = zeroblob(length(data) + 7)');
  if (kind === 'remove') return changed('DELETE FROM t');
  sql.begin();
  if (kind === 'undone') {
    const result = changed('DELETE FROM t');
    sql.rollback();
    return result;
  }
  for (const id of keysOf(operation)) {
    try {
      const verb = kind === 'put' ? 'REPLACE' : 'INSERT';
      sql.query(`${verb} INTO t VALUES (?, ?)`, [id, new Uint8Array(size).fill(id + size)]);
    } catch (error) {
      sql.rollback();
      if (error.code !== 1555) throw error;
      return `taken ${id}`;
    }
  }
  sql.commit();
  return 'done';
}

const ALL_ROWS = 'SELECT id, length(data) FROM t ORDER BY id';

test.each([
  ['page_size = 4096', 60],
  ['page_size = 1024; PRAGMA auto_vacuum = FULL', 15],
  ['page_size = 16384; PRAGMA auto_vacuum = FULL', 15],
])('views agree with the model (%s)', (pragma, numRuns) => {
  const empty = new PlainSqlite();
  empty.exec(
    `PRAGMA ${pragma}; CREATE TABLE t (id INTEGER PRIMARY KEY, data); CREATE INDEX sizes ON t (length(data))`,
  );
  const emptyFile = empty.export();
  const db = open();
  const { sql, storage, store, inView, commitView, atomically } = db;
  const outcomes = { published: 0, replayed: 0, conflicts: 0 };

  const check = (actions) => {
    storage.staging.clear();
    storage.staging.write(0, emptyFile);
    storage.staging.swap();
    // So small that pages reach the file in the middle of a transaction.
    sql.query('PRAGMA cache_size = 10');
    let rows = new Map();
    const transactions = new Map();
    for (const { on, slot, operation } of actions) {
      if (on === 'database') {
        expect(atomically(() => perform(db, operation))).toEqual(model(rows, operation));
        continue;
      }
      if (!transactions.has(slot))
        transactions.set(slot, { view: storage.openView(), rows: new Map(rows), log: [] });
      const { view, rows: own, log } = transactions.get(slot);
      if (on === 'view') {
        const seen = model(own, operation);
        log.push([operation, JSON.stringify(seen)]);
        expect(inView(view, () => perform(db, operation))).toEqual(seen);
      } else if (on === 'check') {
        expect(inView(view, () => sql.query(ALL_ROWS), false)).toEqual(rowsOf(own));
        expect(plainRows(storage.readFile(0, storage.fileSize(view), view), ALL_ROWS)).toEqual(rowsOf(own));
      } else if (on === 'close') {
        storage.closeView(view);
        transactions.delete(slot);
      } else {
        const next = new Map(rows);
        const commits = log.every(([operation, seen]) => JSON.stringify(model(next, operation)) === seen);
        const current = storage.viewState(view) === 'current';
        outcomes[current ? 'published' : commits ? 'replayed' : 'conflicts']++;
        expect(commitView(view)).toBe(commits);
        if (commits) rows = next;
        transactions.delete(slot);
        expect(sql.query(ALL_ROWS)).toEqual(rowsOf(rows));
      }
    }
    for (const { view } of transactions.values()) storage.closeView(view);
    expect(plainRows(databaseIn(store), ALL_ROWS)).toEqual(rowsOf(rows));
    expect(storage.usage().viewBytes).toBe(0);
  };

  fc.assert(fc.property(fc.array(action, { minLength: 20, maxLength: 120, size: 'max' }), check), {
    seed: 7,
    numRuns,
  });
  expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(10);
});
