import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Column, defineSchema, Table } from 'cistern-db';
import { backfill, databaseCanister, recurring } from 'cistern-db/canister';
import { openDatabase, runJob } from 'cistern-db/node';
import { testPrincipal } from 'cistern-db/testing';
import { describe, expect, test } from 'vitest';
import { changeLogPart } from '../../packages/canister/src/change-log-part.ts';
import {
  builtInWork,
  JobQueue,
  startDatabase,
  transactionLimits,
} from '../../packages/database/src/index.ts';
import { runners } from '../../packages/in-process/src/run-job.ts';
import { migrationFile } from '../../packages/migrate/src/files.ts';
import { openNodeEngine } from '../../packages/node-engine/src/index.ts';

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

/** A file that is opened by one release after another. A release is its table, its migrations and its jobs. */
function releases() {
  const root = mkdtempSync(join(tmpdir(), 'cistern-jobs-'));
  let count = 0;
  return {
    open({ table = 'posts', renamedFrom, key = 'uint32' }, scripts, jobsOf = () => []) {
      @Table(table, { renamedFrom })
      class Post {
        @(Column[key]({ primaryKey: true })) id;
        @Column.text({ nullable: true }) slug;
      }
      const classes = defineSchema({ Post });
      const migrations = join(root, `release-${count++}`);
      mkdirSync(migrations);
      scripts.forEach((sql, index) => writeFileSync(join(migrations, `${index + 1}_step.sql`), sql));
      return openDatabase(classes, { file: join(root, 'db.sqlite'), migrations, jobs: jobsOf(classes) });
    },
    [Symbol.dispose]: () => rmSync(root, { recursive: true }),
  };
}
const withPosts = (count) => `CREATE TABLE posts (id INTEGER PRIMARY KEY, slug TEXT);
  WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < ${count})
  INSERT INTO posts (id) SELECT id FROM n WHERE id <= ${count};`;
/** Adds an x to each slug. */
const slugs =
  ({ failsAt, name = 'slugs' } = {}) =>
  (classes) => [
    backfill(classes, {
      name,
      table: 'posts',
      each({ id, slug }, db) {
        if (String(id) === String(failsAt)) throw new Error('no slug');
        db.posts.update({ where: { id }, set: { slug: `${slug ?? ''}x` } });
      },
    }),
  ];
function slugsIn(db) {
  using opened = db;
  return [...new Set(opened.posts.select().map(({ slug }) => slug))];
}

describe('a migration that requires a backfill', () => {
  const REQUIRES = '-- cistern: requires backfill slugs\nUPDATE posts SET slug = upper(slug);';

  test('waits until it has finished, after which its code can go', () => {
    using file = releases();
    const scripts = [withPosts(1001), REQUIRES];
    file.open({}, scripts.slice(0, 1)).close();
    expect(() => file.open({}, scripts)).toThrow(/2_step.sql requires the backfill slugs.*does not have it/);
    expect(() => file.open({}, scripts, slugs())).toThrow('over 1000 rows left');
    expect(slugsIn(file.open({}, scripts.slice(0, 1)))).toEqual([null]);
    expect(slugsIn(file.open({}, scripts.slice(0, 1), slugs()))).toEqual(['x']);
    expect(slugsIn(file.open({}, scripts))).toEqual(['X']);
  });

  test('finishes it first if few rows are left, and is refused if one of them fails', () => {
    using file = releases();
    const scripts = [withPosts(1002), REQUIRES];
    expect(() => file.open({}, scripts.slice(0, 1), slugs({ failsAt: 3 }))).toThrow('row id = 3');
    expect(() => file.open({}, scripts, slugs({ failsAt: 9 }))).toThrow(
      'fails at the row id = 9 of posts: no slug',
    );
    expect(slugsIn(file.open({}, scripts, slugs()))).toEqual(['X']);
  });

  test('keeps the change log', () => {
    @Table('posts', { changes: true })
    class Post {
      @Column.uint32({ primaryKey: true }) id;
      @Column.text({ nullable: true }) slug;
    }
    const classes = defineSchema({ Post });
    const engine = openNodeEngine({});
    const jobs = slugs()(classes).map(({ work }) => work);
    const setup = { engine, schema: classes, exposed: [], limits: transactionLimits(), time: () => 0n };
    const migrations = [withPosts(1), REQUIRES].map((sql, index) => migrationFile(`${index}.sql`, sql));
    const release = { migrations, seeds: [], log: () => undefined };
    startDatabase({ ...setup, jobs, openLog: changeLogPart(classes).open }, release, '04');
    expect(engine.sql.query('SELECT slug, (SELECT count(*) > 0 FROM _cistern_log) FROM posts')).toEqual([
      ['X', 1],
    ]);
  });

  test('may name several, and is refused if the line is misspelt', () => {
    using file = releases();
    file.open({}, [withPosts(1)], slugs()).close();
    const next = (line) => () => file.open({}, [withPosts(1), `${line}\nSELECT 1;`]);
    expect(next('--Cistern: Requires backfills slugs, other')).toThrow('requires the backfill other');
    expect(next('-- cistern: requires slugs')).toThrow('Write it as');
    expect(next('-- cistern: require backfill')).toThrow('Write it as');
  });

  test('works in a fresh install: with rows of an earlier migration, with a later rename, and with the code gone', () => {
    const rename = 'ALTER TABLE posts RENAME TO articles';
    for (const [classes, scripts, jobs, wanted] of [
      [{}, [withPosts(3), REQUIRES], slugs(), ['X']],
      [{ table: 'articles' }, [withPosts(0), REQUIRES, rename], slugs(), []],
      [{}, [withPosts(0), REQUIRES], undefined, []],
    ]) {
      using file = releases();
      const db = file.open(classes, scripts, jobs);
      db.posts.insert({ id: 9, slug: 'new' });
      db.close();
      expect(slugsIn(file.open(classes, scripts, slugs()))).toEqual([...wanted, 'new']);
    }
  });
});

test('a key that holds NULL stops a backfill before any row, since no order reaches it', () => {
  using file = releases();
  const scripts = ['CREATE TABLE posts (id TEXT PRIMARY KEY, slug TEXT)'];
  using db = file.open({ key: 'text' }, scripts);
  void db.sql.execute`INSERT INTO posts (id) VALUES (NULL), ('a')`;
  db.close();
  expect(() => file.open({ key: 'text' }, scripts, slugs())).toThrow('NULL in its primary key');
});

describe('a backfill that is under way', () => {
  function halfway() {
    const file = releases();
    expect(() => file.open({}, [withPosts(5)], slugs({ failsAt: 3 }))).toThrow('row id = 3');
    return file;
  }

  test('follows its table to a new name, and a wider key', () => {
    using file = halfway();
    const scripts = [withPosts(5), 'ALTER TABLE posts RENAME TO articles'];
    expect(slugsIn(file.open({ table: 'articles', key: 'int64' }, scripts, slugs()))).toEqual(['x']);
  });

  test('refuses a key of another type, unless it begins again under a new name', () => {
    using file = halfway();
    const scripts = [
      withPosts(5),
      `CREATE TABLE rebuilt (id TEXT NOT NULL PRIMARY KEY, slug TEXT); INSERT INTO rebuilt SELECT id, NULL FROM posts;
       DROP TABLE posts; ALTER TABLE rebuilt RENAME TO posts;`,
    ];
    expect(() => file.open({ key: 'text' }, scripts, slugs())).toThrow('by the key (id: integer)');
    expect(slugsIn(file.open({ key: 'text' }, scripts, slugs({ name: 'again' })))).toEqual(['x']);
  });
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
