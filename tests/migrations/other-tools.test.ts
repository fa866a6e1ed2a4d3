import { createHash } from 'node:crypto';
import { relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { applyMigrations } from '../../packages/database/src/migrations/apply-migrations.ts';
import { scratchDatabase } from '../../packages/migrate/src/catalog/scratch.ts';
import { findMigrations, findSeeds, writeNextMigration } from '../../packages/migrate/src/files.ts';
import { embeddedFiles } from '../../packages/toolchain/src/bundle/embedded-files.ts';
import { folderWith } from '../support/folders.ts';
import { quiet } from './support.ts';

const read = (contents) => findMigrations(folderWith(contents));
const empty = (names) => Object.fromEntries(names.map((name) => [name, '']));
const namesOf = (names) => read(empty(names)).map(({ name }) => name);
const rowsOf = (contents, query = 'SELECT * FROM t') => scratchDatabase(read(contents)).sql.query(query);

const UP = "CREATE TABLE t (a); INSERT INTO t VALUES ('kept');";
const DOWN = 'DELETE FROM t;';

describe('a file with both steps', () => {
  it.each([
    ['-- +goose Up', '-- +goose Down'],
    ['-- +goose NO TRANSACTION\n-- +goose up', '--+goose   down  '],
    ['-- +goose Up\n-- +goose StatementBegin', '-- +goose StatementEnd\n\n  -- +goose Down'],
    ['', '-- +goose Down'],
    ['-- migrate:up', '-- migrate:down'],
    ['-- migrate:up transaction:false', '-- migrate:down transaction:false'],
    ['-- +migrate Up notransaction', '-- +migrate Down'],
    ['', '---- create above / drop below ----'],
    ['-- !Ups', '-- !Downs'],
    ['', '-- //@UNDO'],
    ['------\n-- Up\n------', '------\n-- Down\n------'],
  ])('runs only the up step of %j and %j', (up, down) => {
    const text = `${up}\n${UP} -- it's so\n${down}\n${DOWN}\n`;
    for (const saved of [text, `\uFEFF${text.replaceAll('\n', '\r\n')}`]) {
      const dir = folderWith({ '1_t.sql': saved });
      const [migrations, seeds] = [findMigrations(dir), findSeeds(dir)];
      expect(scratchDatabase(migrations).sql.query('SELECT * FROM t')).toEqual([['kept']]);
      expect(migrations[0].checksum).toBe(createHash('sha256').update(text).digest('hex'));
      expect(embeddedFiles(migrations, seeds)).not.toContain('DELETE');
    }
  });

  it.each([
    "SELECT 'text\n-- +goose Down\n';",
    '/* how goose does it:\n-- +goose Down\n*/',
    '-- up\n-- down',
    '-- migrate:downloads',
    '-- see -- +goose Down',
  ])('is not what %j makes of a file', (middle) => {
    expect(rowsOf({ '1_t.sql': `${UP}\n${middle}\n${DOWN}` })).toEqual([]);
  });

  it('may have several of each, and statements that only an annotation ends', () => {
    const dbmate = `-- migrate:up\nCREATE TABLE t (a)\n-- migrate:down\nDROP TABLE t\n-- migrate:up\nINSERT INTO t VALUES (1)\n-- migrate:down\n${DOWN}`;
    const goose = `-- +goose NO TRANSACTION
-- +goose Up
PRAGMA journal_mode = WAL; BEGIN;
-- +goose StatementBegin
CREATE TRIGGER twice AFTER INSERT ON t BEGIN UPDATE t SET a = a * 2; END
-- +goose StatementEnd
INSERT INTO t VALUES (2); COMMIT; VACUUM;
-- +goose Down
not even SQL: it's unfinished`;
    expect(rowsOf({ '1_a.sql': dbmate, '2_b.sql': goose })).toEqual([[2], [4]]);
  });

  it('fails with the line that the file has', () => {
    const text = '-- migrate:up\nSELECT 1;\n-- migrate:down\nSELECT 2;\n-- migrate:up\nnonsense';
    expect(() => rowsOf({ '1_a.sql': text })).toThrow(/1_a.sql failed at line 6/);
  });
});

describe('the order of a folder', () => {
  it.each([
    [
      'golang-migrate',
      ['1_t.up.sql', '2.up.sql', '3_u_up.sql', '4_scale_down.sql', '10_v.up.sql'],
      ['1_t.down.sql', '2.down.sql', '3_u_down.sql', '010_other.down.sql', 'embed.go', 'atlas.sum'],
    ],
    ['goose', ['00001_a.sql', '20240102030405_b.sql'], ['migrations.go', '00001_a_test.go', 'Makefile']],
    [
      'Prisma',
      ['0_init', '10_b', '10_b_more', '2_c', 'last'].map((folder) => `${folder}/migration.sql`),
      ['migration_lock.toml', '10_b/down.sql', '10_b/README.md', '2_c/data-migration.ts'],
    ],
    [
      'Flyway',
      [
        'V1__a.sql',
        'V1_1__b.sql',
        'V1.2.sql',
        'V1.10__d.sql',
        'V2__e f.sql',
        'V10__g.sql',
        'R__a_z.sql',
        'R__aZ.sql',
      ],
      ['U1__a.sql', 'U1_1__b.sql', 'V1__a.sql.conf', 'flyway.conf', 'afterMigrate.sql', 'beforeClean.sql'],
    ],
    ['Flyway, from a baseline', ['B2__all.sql', 'V2.1__c.sql'], ['B1__old.sql', 'V1__a.sql', 'V2__b.sql']],
    ['Cistern', ['1_a.sql'], ['archive/V2__b.sql', 'old/migration.sql']],
  ])('is that of %s', (_, run, beside) => {
    expect(namesOf([...beside, ...run.toReversed()])).toEqual(run);
  });

  it("takes in Flyway's subfolders", () => {
    expect(namesOf(['a/V2__b.sql', '1.0/deep/V1__a.sql', 'views/R__v.sql'])).toEqual([
      'V1__a.sql',
      'V2__b.sql',
      'R__v.sql',
    ]);
  });

  it("leaves out dbmate's summary, and a callback that only sets pragmas", () => {
    const summary = `${UP}\n-- Dbmate schema migrations\n`;
    const callback = '-- keys\nPRAGMA foreign_keys = ON;\n';
    expect(rowsOf({ '1_t.sql': UP, 'schema.sql': summary, 'beforeMigrate.sql': callback })).toEqual([
      ['kept'],
    ]);
  });

  it('records a down file that has a number of its own, and does not run it', () => {
    const contents = { '1_t.up.sql': UP, '2_t.down.sql': DOWN };
    expect(rowsOf(contents)).toEqual([['kept']]);
    expect(rowsOf(contents, 'SELECT name FROM _migrations').flat()).toEqual(Object.keys(contents));
  });

  it.each([
    [empty(['1_a.sql', '2_b.go']), /2_b.go would never run/],
    [empty(['V1__a.sql', 'V2__b.java']), /V2__b.java would never run/],
    [empty(['V1_a.sql']), /V1_a.sql would never run/],
    [empty(['V1__a.sql', 'more/V2_b.sql', 'more/V3__c.sql']), /V2_b.sql would never run/],
    [empty(['V1__a.sql', 'V1.0__b.sql']), /same number/],
    [
      empty(['1_add.sql', '1_scale_down.sql']),
      /same number. If one undoes the other, start its name with "_"/,
    ],
    [empty(['a/R__v.sql', 'b/R__v.sql']), /same title/],
    [empty(['1_a/migration.sql', '2_b/notes.md']), /2_b would never run/],
    [{ 'afterMigrate__rows.sql': DOWN }, /callbacks are not run/],
    [{ 'V1__a.sql': '', 'V1__a.sql.conf': 'shouldExecute=${env}==test' }, /conditional/],
    [{ 'V1__a.sql': "SELECT '${admin}'" }, /placeholder \$\{admin\}/],
    [{ '1_a.sql': "-- +goose Up\n-- +goose ENVSUB ON\nSELECT '$ADMIN';" }, /placeholder \$ADMIN/],
  ])('refuses %j', (contents, message) => {
    expect(() => read(contents)).toThrow(message);
  });

  it.each([
    [['1_t.up.sql', '1_t.down.sql'], '2_next.sql'],
    [['V1__a.sql', 'V09.1__b.sql', 'R__v.sql'], 'V10__next.sql'],
    [['B3__a.sql'], 'V4__next.sql'],
    [['20240102030405_a/migration.sql'], '20240102030406_next/migration.sql'],
    [['9_a/migration.sql'], '9_a_next/migration.sql'],
    [['init/migration.sql'], 'init_next/migration.sql'],
  ])('goes on after %j with %s', (names, expected) => {
    const dir = folderWith(empty(names));
    const path = writeNextMigration(dir, 'next', "SELECT '${text}';");
    expect(relative(dir, path).replaceAll('\\', '/')).toBe(expected);
    const last = findMigrations(dir).findLast(({ name }) => !name.startsWith('R__'));
    expect(last).toMatchObject({ name: expected, sql: expect.stringContaining("SELECT '${text}';") });
  });
});

it('runs a repeatable migration last, and again whenever it changes', () => {
  const view = (n) => `DROP VIEW IF EXISTS v; CREATE VIEW v AS SELECT ${n} FROM t`;
  const engine = scratchDatabase([]);
  const apply = (more) => applyMigrations(engine, read({ 'V1__t.sql': UP, ...more }), quiet);
  expect(apply({ 'R__v.sql': view(1) })).toEqual(['V1__t.sql', 'R__v.sql']);
  expect(apply({ 'R__v.sql': view(1) })).toEqual([]);
  expect(apply({ 'R__v.sql': view(2), 'V2__u.sql': '' })).toEqual(['V2__u.sql', 'R__v.sql']);
  expect(engine.sql.query('SELECT * FROM v')).toEqual([[2]]);
  expect(apply({ 'R__v.sql': view(1), 'V2__u.sql': '' })).toEqual(['R__v.sql']);
  expect(engine.sql.query('SELECT * FROM v')).toEqual([[1]]);
  expect(() => apply({ 'V2__u.sql': '' })).toThrow(/R__v.sql has been applied, but is missing/);
});

it.each([
  ['PRAGMA defer_foreign_keys=ON;\nPRAGMA foreign_keys=OFF;', 'PRAGMA defer_foreign_keys=OFF;'],
  ['PRAGMA foreign_keys=OFF;', 'PRAGMA foreign_key_check;'],
  ['PRAGMA foreign_keys=OFF;', 'PRAGMA foreign_key_check("User");'],
])('keeps the children of a table that Prisma redefines between %j and %j', (before, after) => {
  const contents = {
    '20240101000000_init/migration.sql': `CREATE TABLE "User" ("id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT);
      CREATE TABLE "Post" ("by" INTEGER NOT NULL REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE);
      INSERT INTO "User" VALUES (1); INSERT INTO "Post" VALUES (1);`,
    '20240202000000_role/migration.sql': `/*\n  Warnings:\n\n  - It's redefined.\n*/\n-- RedefineTables\n${before}
      CREATE TABLE "new_User" ("id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, "role" TEXT NOT NULL DEFAULT 'user');
      INSERT INTO "new_User" ("id") SELECT "id" FROM "User";
      DROP TABLE "User";
      ALTER TABLE "new_User" RENAME TO "User";
      ${after}\nPRAGMA foreign_keys=ON;`,
  };
  const { sql } = scratchDatabase(read(contents));
  expect(sql.query('SELECT role FROM Post JOIN User ON id = "by"')).toEqual([['user']]);
  expect(() => sql.query('INSERT INTO Post VALUES (2)')).toThrow(/FOREIGN KEY/);
});

it("takes the output of the sqlite3 shell's .schema", () => {
  const schema = `CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, a DEFAULT 'CREATE TABLE sqlite_sequence(name,seq);');
CREATE TABLE sqlite_sequence(name,seq);
CREATE VIRTUAL TABLE f USING fts4(b)
/* f(b) */;
CREATE TABLE IF NOT EXISTS 'f_content'(docid INTEGER PRIMARY KEY, 'c0b');
CREATE TABLE sqlite_stat1(tbl,idx,stat);
CREATE TABLE IF NOT EXISTS "sqlite_stat4"(
  tbl, idx, neq, nlt, ndlt, sample
);
INSERT INTO sqlite_stat4 VALUES('t','i)','1','0','0',X'02');
INSERT INTO t DEFAULT VALUES;`;
  expect(rowsOf({ '1_schema.sql': schema })).toEqual([[1, 'CREATE TABLE sqlite_sequence(name,seq);']]);
  expect(() => rowsOf({ '1_schema.sql': `${schema}\nnonsense` })).toThrow(/at line 12/);
});
