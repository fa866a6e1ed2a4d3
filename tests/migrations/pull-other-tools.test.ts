import { openDatabase } from 'cistern-db/node';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { INTERNAL_TABLES } from '../../packages/database/src/internal-tables.ts';
import { assertMigrationsMatch, checkMigrations } from '../../packages/migrate/src/check.ts';
import { findMigrations } from '../../packages/migrate/src/files.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { pullSchema } from '../../packages/migrate/src/pull/pull.ts';
import { failureOf } from '../schema/failures.ts';
import { folderWith } from '../support/folders.ts';
import { classes, files, loadSource } from './support.ts';

function pulled(script) {
  const migrations = folderWith({ '1_init.sql': script });
  const { source, ...rest } = pullSchema(findMigrations(migrations));
  const schema = loadSource(source);
  expect(generateMigration(schema, findMigrations(migrations)).sql).toBe('');
  const db = openDatabase(schema, { migrations });
  onTestFinished(() => db.close());
  return { db, schema, ...rest };
}

describe("Prisma's junction tables", () => {
  const MODELS = `CREATE TABLE "Post" ("id" INTEGER NOT NULL PRIMARY KEY); INSERT INTO Post VALUES (1), (2);
    CREATE TABLE "Tag" ("id" INTEGER NOT NULL PRIMARY KEY); INSERT INTO Tag VALUES (7), (8);`;
  const junction = (name, a, b, isIndexed = true) =>
    `CREATE TABLE "${name}" ("A" INTEGER NOT NULL REFERENCES "${a}" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
      "B" INTEGER NOT NULL REFERENCES "${b}" ("id") ON DELETE CASCADE ON UPDATE CASCADE);
    ${isIndexed ? `CREATE UNIQUE INDEX "${name}_AB_unique" ON "${name}"("A", "B");` : ''}`;

  it.each([true, false])('relate many to many (with their index: %s)', (isIndexed) => {
    const { db } = pulled(MODELS + junction('_PostToTag', 'Post', 'Tag', isIndexed));
    db.postToTags.insertMany([
      { A: 1n, B: 7n },
      { A: 1n, B: 8n },
      { A: 2n, B: 8n },
    ]);
    expect(db.posts.get(1n, { with: { tags: true } }).tags).toEqual([{ id: 7n }, { id: 8n }]);
    expect(db.tags.get(7n, { with: { posts: true } }).posts).toEqual([{ id: 1n }]);
    db.posts.delete({ where: { id: 1n } });
    expect(db.sql.query`SELECT A, B FROM _PostToTag`).toHaveLength(1);
    expect(db.sql.execute`DELETE FROM Tag WHERE id = 8`.count).toBe(1);
    expect(db.postToTags.count()).toBe(0);
  });

  it('relate a table to itself, and take no name from another table', () => {
    const { db } = pulled(`${MODELS}${junction('_links', 'Post', 'Post')}
      CREATE TABLE links (url TEXT PRIMARY KEY); INSERT INTO _links VALUES (1, 2);`);
    expect(db.links.select()).toEqual([]);
    expect(db.posts.select({ with: { posts_by_links_2_A: true, posts_by_links_2_B: true } })).toEqual([
      { id: 1n, posts_by_links_2_A: [], posts_by_links_2_B: [{ id: 2n }] },
      { id: 2n, posts_by_links_2_A: [{ id: 1n }], posts_by_links_2_B: [] },
    ]);
  });

  it('leave every other table that starts with _ closed', () => {
    const { db, classNames } = pulled(
      `${MODELS}${junction('_PostToTag', 'Post', 'Tag')} CREATE TABLE _prisma_migrations (id TEXT PRIMARY KEY);`,
    );
    expect(classNames).toEqual(['Post', 'PostToTag', 'Tag']);
    expect(() => db.sql.query`SELECT * FROM _prisma_migrations`).toThrow(/internal tables/);
    expect(() => db.sql.query`SELECT * FROM _PostToTag, _acl`).toThrow(/internal tables/);
    expect(() => db.sql.execute`DELETE FROM _migrations`).toThrow(/internal tables/);

    const over = (name, b = 'B') =>
      classes(`@Table('t', { storedName: '${name}', primaryKey: ['A', '${b}'] })
        class T { @Column.int64() A; @Column.int64() ${b}; }`);
    for (const name of [...Object.keys(INTERNAL_TABLES), '_migrations', '_SEEDS', 'sqlite_sequence'])
      expect(() => over(name)).toThrow(/reserved/);
    expect(() => over('_PostToTag', 'C')).toThrow(/reserved/);
  });
});

it("pulls Prisma's dates, which are milliseconds though their default is text", () => {
  const { db } = pulled(`CREATE TABLE "User" ("id" TEXT NOT NULL PRIMARY KEY,
    "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP); INSERT INTO "User" VALUES('u', 1000000000000);`);
  const createdAt = new Date(1e12);
  expect(db.users.select({ where: { createdAt } })).toEqual([{ id: 'u', createdAt }]);
  const added = db.users.insert({ id: 'v' });
  expect(db.users.select({ where: { createdAt: added.createdAt } })).toEqual([added]);
  expect(db.users.select({ where: { createdAt: { lt: new Date(2e12), gt: createdAt } } })).toEqual([added]);
});

describe('a virtual table whose module is not available', () => {
  const dump = (using, shadows) => `CREATE TABLE notes (id INTEGER PRIMARY KEY, body TEXT);
    PRAGMA writable_schema=ON;
    INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','docs','docs',0,'CREATE VIRTUAL TABLE docs USING ${using}');
    ${shadows.map((name) => `CREATE TABLE IF NOT EXISTS 'docs_${name}'(id INTEGER PRIMARY KEY, c0);`).join('')}
    PRAGMA writable_schema=OFF;`;
  const FTS5 = ['data', 'idx', 'content', 'docsize', 'config'];
  const removal = (advice) => advice.split('can remove it: ')[1];

  it.each([
    ['fts5(body)', FTS5, ['Notes'], /FTS5, which is not available.*`search: true`.*text is in docs_content/],
    ['fts5(c0, content=docs_content)', FTS5, ['DocsContent', 'Notes'], /`search: true`\. A migration/],
    ['rtree(id, a, b)', ['node', 'parent', 'rowid'], ['Notes'], /RTREE, which is not available/],
  ])(
    'is named by pull and by the build, with the way to remove it: %s',
    (using, shadows, expected, advice) => {
      const script = dump(using, shadows);
      const { source, classNames, notes } = pullSchema(files(script));
      expect(classNames).toEqual(expected);
      expect(notes[0]).toMatch(advice);

      const warn = vi.spyOn(console, 'error').mockImplementation(() => undefined);
      onTestFinished(() => warn.mockRestore());
      assertMigrationsMatch(loadSource(source), files(script));
      assertMigrationsMatch(loadSource(source), files(script, removal(notes[0])));
      expect(warn.mock.calls).toEqual([[`warning: ${notes[0]}`]]);
      expect(pullSchema(files(script, removal(notes[0])))).toEqual({ source, classNames, notes: [] });
    },
  );

  it('stops pull while a trigger writes it', () => {
    const script = `${dump('fts5(body, content=notes)', ['data', 'idx'])}
      CREATE TRIGGER keep AFTER INSERT ON notes BEGIN INSERT INTO docs (rowid, body) VALUES (new.id, new.body); END;`;
    const { message } = failureOf(() => pullSchema(files(script)));
    expect(message).toMatch(/fires keep would fail.*`search: true`/);
    const mended = files(script, removal(message));
    const searched = loadSource(pullSchema(mended).source.replace('text({', 'text({ search: true,'));
    const { sql } = generateMigration(searched, mended);
    expect(checkMigrations(searched, files(script, removal(message), sql))).toEqual([]);
  });

  it('fails the migration that creates it', () => {
    expect(() => pullSchema(files('CREATE VIRTUAL TABLE docs USING FTS5(body)'))).toThrow(
      /line 1: no such module: FTS5. FTS5 is not available.*`search: true`/,
    );
  });
});
