// What migrations and changed classes do to a backfill, on a file in Node.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Column, defineSchema, Table } from 'cistern-db';
import { backfill } from 'cistern-db/canister';
import { openDatabase } from 'cistern-db/node';
import { describe, expect, test } from 'vitest';
import { changeLogPart } from '../../packages/canister/src/change-log-part.ts';
import { startDatabase, transactionLimits } from '../../packages/database/src/index.ts';
import { migrationFile } from '../../packages/migrate/src/files.ts';
import { openNodeEngine } from '../../packages/node-engine/src/index.ts';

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
