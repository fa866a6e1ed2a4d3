import { Column, defineSchema, Table } from 'cistern-db';
import { backfill, databaseCanister, recurring } from 'cistern-db/canister';
import { openDatabase, runJob } from 'cistern-db/node';
import { testPrincipal } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { builtInWork, JobQueue } from '../../packages/database/src/index.ts';
import { runners } from '../../packages/in-process/src/run-job.ts';

const KEYS = {
  int64: [{}, [-(2n ** 63n), -1n, 0n, 2n ** 53n + 1n, 2n ** 53n + 2n, 2n ** 63n - 1n]],
  uint64: [{}, [0n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n - 1n]],
  nat: [{}, [7n, 2n ** 70n, 2n ** 255n]],
  text: [{}, ['', '1', '10', '9', 'A', 'a', 'a\0a', 'a\0b', "it's", 'é', '😀']],
  blob: [{}, [[], [0], [0, 0], [255]].map((bytes) => new Uint8Array(bytes))],
  boolean: [{}, [false, true]],
  decimal: [{ precision: 10, scale: 2 }, ['-1.5', '0', '0.1', '2', '10.25']],
  date: [{}, ['1969-01-01', '2026-01-01']],
  dateTime: [{ storage: 'julian' }, [new Date(1), new Date(2), new Date(2e12)]],
  uuid: [{}, ['0', '8', 'f'].map((digit) => `${digit}0000000-0000-4000-8000-000000000000`)],
  principal: [
    {},
    [testPrincipal('first'), testPrincipal('second')].sort((a, b) => (a.toHex() < b.toHex() ? -1 : 1)),
  ],
};

test.each(Object.entries(KEYS))(
  'a key of %s is walked in order, alone and in a composite key',
  (kind, [options, keys]) => {
    @Table('singles')
    class Single {
      @(Column[kind]({ ...options, primaryKey: true })) key;
      @Column.uint32({ default: 0 }) visits;
    }
    @Table('pairs', { storedName: 'odd "pairs"' })
    class Pair {
      @(Column[kind]({ ...options, primaryKey: true, storedName: 'the key' })) key;
      @(Column[kind]({ ...options, primaryKey: true })) second;
      @Column.uint32({ default: 0 }) visits;
    }
    const schema = defineSchema({ Single, Pair });
    using db = openDatabase(schema);
    const rows = {
      singles: keys.map((key) => ({ key })),
      pairs: keys.flatMap((key) => keys.map((second) => ({ key, second }))),
    };
    for (const [table, stored] of [
      ['singles', 'singles'],
      ['pairs', '"odd ""pairs"""'],
    ]) {
      db[table].insertMany(rows[table].toReversed());
      const seen = [];
      const sql = (slice) => `UPDATE ${stored} SET visits = visits + 1 WHERE ${slice}`;
      runJob(db, backfill(schema, { name: `${table}_sql`, table, sql }));
      runJob(db, backfill(schema, { name: table, table, each: (row) => seen.push(row) }));
      expect(seen).toEqual(rows[table].map((row) => ({ ...row, visits: 1 })));
    }
  },
);

@Table('notes')
class Note {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id;
  @Column.text({ search: true }) text;
}
const schema = defineSchema({ Note });
const notes = (each) => backfill(schema, { name: 'notes', table: 'notes', each });

test('a function sees each row as earlier ones left it, and never those that it appends', () => {
  using db = openDatabase(schema);
  db.notes.insertMany(['a', 'b', 'c'].map((text) => ({ text })));
  const seen = [];
  const job = notes(({ id, text }, tx) => {
    seen.push(text);
    tx.notes.insert({ text: 'new' });
    tx.notes.delete({ where: { id: 2 } });
    tx.notes.update({ where: { id: id + 2 }, set: { text: 'changed' } });
  });
  runJob(db, job);
  runJob(db, job);
  expect(seen).toEqual(['a', 'changed']);
});

test('SQL keeps a search index in step, and may delete its rows', () => {
  using db = openDatabase(schema);
  db.notes.insertMany(Array.from({ length: 100 }, () => ({ text: 'old' })));
  const run = (name, sql) => runJob(db, backfill(schema, { name, table: 'notes', sql }));
  run('change', (slice) => `UPDATE notes SET text = 'fresh' WHERE ${slice};`);
  run('thin', (slice) => `DELETE FROM notes WHERE ${slice} AND id % 2`);
  expect([db.notes.count({ search: 'fresh' }), db.notes.count({ search: 'old' })]).toEqual([50, 0]);
});

test('runJob throws what a job throws, and a promise is a failure', () => {
  using db = openDatabase(schema);
  db.notes.insert({ text: 'a' });
  const clear = (tx) => tx.notes.delete({ all: true });
  expect(() =>
    runJob(
      db,
      notes((_, tx) => Promise.resolve(clear(tx))),
    ),
  ).toThrow(/row id = 1\. INVALID_QUERY: The job returned a promise/);
  const every = (run) => recurring(schema, { name: 'job', everySeconds: 60, run });
  expect(() =>
    runJob(
      db,
      every((tx) => clear(tx) && JSON.parse('{')),
    ),
  ).toThrow(SyntaxError);
  expect(db.notes.count()).toBe(1);
  runJob(db, every(clear));
  expect(db.notes.count()).toBe(0);
});

test('mistakes in a declaration are named', () => {
  const [run, table] = [() => undefined, 'notes'];
  const fill = (options) => () => backfill(schema, { name: 'job', table, ...options });
  const every = (everySeconds) => () => recurring(schema, { name: 'job', everySeconds, run });
  const canister = (jobs) => () => databaseCanister({ schema, jobs });
  for (const [mistake, message] of [
    [() => backfill({ name: 'job' }), 'takes the result of defineSchema'],
    [fill({ each: run, name: 'two words' }), 'needs a name'],
    [fill({ each: run, name: 'n'.repeat(65) }), 'needs a name'],
    [fill({ each: run, table: 'note' }), 'not one of the tables: notes'],
    [fill({ each: run, where: {} }), "no option 'where'"],
    [fill({}), "either 'each' or 'sql'"],
    [fill({ each: run, sql: run }), "either 'each' or 'sql'"],
    [fill({ each: async () => undefined }), 'must be synchronous'],
    [fill({ sql: 'DELETE FROM notes' }), 'needs a function'],
    [fill({ sql: () => 'DELETE FROM notes' }), 'must keep to its slice'],
    [fill({ sql: (slice) => `DELETE FROM notes WHERE ${slice}; DELETE FROM notes` }), 'one statement'],
    [fill({ sql: (slice) => `DELETE FROM notes -- ${slice}` }), 'parameter'],
    ...[0, 1.5, '60', 366 * 86_400 + 1].map((seconds) => [every(seconds), 'needs everySeconds']),
    [canister([notes(run), notes(run)]), 'Two jobs have the name notes'],
    [canister([{ name: 'job' }]), 'jobs takes a list'],
    [canister(notes(run)), 'jobs takes a list'],
    [canister([backfill(defineSchema({ Note }), { name: 'job', table, each: run })]), 'another schema'],
  ])
    expect(mistake, message).toThrow(message);
  for (const limit of [fill({ each: run, name: 'n'.repeat(64) }), every(1), every(366 * 86_400)])
    expect(limit).not.toThrow();
});

/** A queue on a database in memory, to drive by hand. */
function queueOf(db, work) {
  const queue = new JobQueue(runners.get(db)(), [work], () => undefined);
  queue.open();
  return { queue, record: () => queue.list()[0].record };
}

test('a built-in job runs whenever it is needed, in steps that grow', () => {
  using db = openDatabase(schema);
  const steps = [];
  let left = 0;
  const step = (_database, mostRows) => {
    const rows = Math.min(mostRows, left);
    steps.push(rows);
    return { rows, isDone: (left -= rows) === 0 };
  };
  const work = builtInWork({ name: 'built in', isNeeded: () => left > 0, step });
  const { queue, record } = queueOf(db, work);
  expect(record().state).toBe('finished');
  for (const rows of [30, 2]) {
    left = rows;
    queue.open();
    queue.run(work, () => 0);
    expect(record()).toMatchObject({ state: 'finished', rows });
  }
  expect(steps).toEqual([1, 4, 16, 9, 1, 1]);
});

test('a failure that cannot be stored stops its job all the same', () => {
  using db = openDatabase(schema);
  db.notes.insert({ text: 'a' });
  const { work } = notes(() => undefined);
  const { queue, record } = queueOf(db, work);
  const { sql } = runners.get(db)().database.engine;
  sql.script("CREATE TRIGGER full BEFORE INSERT ON _cistern_jobs BEGIN SELECT raise(ABORT, 'no room'); END");
  queue.run(work, () => 0);
  expect(queue.list()).toMatchObject([{ dueAt: undefined, record: { state: 'failed', rows: 0 } }]);
  sql.script('DROP TRIGGER full');
  queue.retry('notes');
  queue.run(work, () => 0);
  expect(record()).toMatchObject({ state: 'finished', rows: 1 });
});
