// Interleaved branches against a model in which each is a copy of a Map and a list of what it did and saw.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MemoryStore } from '../../packages/node-engine/src/index.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { MIB, open, plainFile } from './support.ts';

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
  { weight: 6, arbitrary: fc.record({ on: fc.constant('branch'), slot, operation }) },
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
    try {
      return changed('DELETE FROM t');
    } finally {
      sql.rollback();
    }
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

const NO_ROOM = Symbol('no room');

function unlessFull(work) {
  try {
    return work();
  } catch (error) {
    if (error.code === 'STORAGE_FULL' || error.code === 'LIMIT_EXCEEDED') return NO_ROOM;
    throw error;
  }
}

/** Runs the actions on a fresh file, and counts how each commit and each lack of room came out. */
function checkActions(db, file, actions, count) {
  const { sql, storage, store, inBranch, commitBranch, atomically } = db;
  storage.staging.clear();
  storage.staging.write(0, file);
  storage.staging.swap();
  let rows = new Map();
  const transactions = new Map();

  const operate = (state, operation, run) => {
    const seen = unlessFull(() => run(() => perform(db, operation)));
    if (seen === NO_ROOM) count('refused');
    else expect(seen).toEqual(model(state, operation));
    return seen;
  };
  const commit = ({ branch, log }) => {
    const next = new Map(rows);
    const commits = log.every(([operation, seen]) => JSON.stringify(model(next, operation)) === seen);
    const current = storage.branchState(branch) === 'current';
    const committed = unlessFull(() => commitBranch(branch));
    if (committed === NO_ROOM) return count('commit refused');
    expect(committed).toBe(commits);
    count(current ? 'published' : commits ? 'replayed' : 'conflict');
    if (commits) rows = next;
  };

  for (const { on, slot, operation } of actions) {
    if (on === 'database') {
      operate(rows, operation, atomically);
      continue;
    }
    if (!transactions.has(slot))
      transactions.set(slot, { branch: storage.openBranch(), rows: new Map(rows), log: [] });
    const transaction = transactions.get(slot);
    const { branch, rows: own, log } = transaction;
    const evicted = storage.branchState(branch) === 'evicted';
    if (evicted) count('evicted');
    if (evicted || on === 'close' || on === 'commit') {
      if (!evicted && on === 'commit') commit(transaction);
      storage.closeBranch(branch);
      transactions.delete(slot);
      // From the raw bytes, so that a rollback left for later would show.
      expect(plainRows(databaseIn(store), ALL_ROWS)).toEqual(rowsOf(rows));
    } else if (on === 'branch') {
      const seen = operate(own, operation, (work) => inBranch(branch, work));
      if (seen !== NO_ROOM) log.push([operation, JSON.stringify(seen)]);
    } else {
      expect(inBranch(branch, () => sql.query(ALL_ROWS), false)).toEqual(rowsOf(own));
      expect(plainRows(storage.readFile(0, storage.fileSize(branch), branch), ALL_ROWS)).toEqual(rowsOf(own));
    }
  }
  for (const { branch } of transactions.values()) storage.closeBranch(branch);
  expect(sql.query(ALL_ROWS)).toEqual(rowsOf(rows));
  expect(storage.usage().branchBytes).toBe(0);
}

function openWith(pragma, scarce) {
  const file =
    plainFile(`PRAGMA ${pragma}; CREATE TABLE t (id INTEGER PRIMARY KEY, data); CREATE INDEX sizes ON t (length(data));
    CREATE TABLE ballast AS SELECT zeroblob(${scarce ? 930_000 : 0})`);
  // The header, and one extent each for the database and the staged file.
  const db = open({ store: new MemoryStore(scarce ? 6 * MIB : Infinity) });
  if (scarce) db.storage.setBranchBudget(200_000, 350_000);
  return { db, file };
}

test.each([
  ['page_size = 4096', 'ample', 20],
  ['page_size = 4096', 'scarce', 15],
  ['page_size = 1024; PRAGMA auto_vacuum = FULL', 'scarce', 10],
  ['page_size = 16384; PRAGMA auto_vacuum = FULL', 'ample', 10],
])('branches agree with the model (%s, %s room)', (pragma, room, numRuns) => {
  const scarce = room === 'scarce';
  const { db, file } = openWith(pragma, scarce);
  const outcomes = new Set();
  const actions = fc.array(action, { minLength: 20, maxLength: 120, size: 'max' });
  const check = (steps) => checkActions(db, file, steps, (outcome) => outcomes.add(outcome));
  fc.assert(fc.property(actions, check), { seed: 7, numRuns });
  const expected = [
    'published',
    'replayed',
    'conflict',
    ...(scarce ? ['refused', 'commit refused', 'evicted'] : []),
  ];
  expect(outcomes).toEqual(new Set(expected));
});

test('a replay that has no room to repeat a rollback is refused for that, and is no conflict', () => {
  const { db, file } = openWith('page_size = 4096', true);
  const on = (place, kind, from, count, size) => ({
    on: place,
    slot: 0,
    operation: { kind, from, count, size },
  });
  const actions = [
    on('branch', 'put', 26, 2, 17_375),
    on('branch', 'undone', 27, 1, 0),
    on('branch', 'put', 0, 1, 0),
    on('database', 'put', 0, 9, 6124),
    on('commit'),
  ];
  const outcomes = [];
  checkActions(db, file, actions, (outcome) => outcomes.push(outcome));
  expect(outcomes).toEqual(['commit refused']);
});
