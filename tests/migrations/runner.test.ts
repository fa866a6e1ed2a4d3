import { describe, expect, it, vi } from 'vitest';
import { applyMigrations } from '../../packages/database/src/migrations/apply-migrations.ts';
import { applySeeds } from '../../packages/database/src/migrations/apply-seeds.ts';
import { migrationStatus } from '../../packages/database/src/migrations/history.ts';
import { scratchDatabase } from '../../packages/migrate/src/catalog/scratch.ts';
import { migrationFile } from '../../packages/migrate/src/files.ts';
import { sqliteFileOf } from '../../packages/node-engine/src/sqlite-file.ts';
import { AWKWARD_SCRIPT } from './awkward-script.ts';
import { files, quiet } from './support.ts';

const FAMILY = `CREATE TABLE parent (id INTEGER PRIMARY KEY);
  CREATE TABLE child (parent_id REFERENCES parent ON DELETE CASCADE);
  INSERT INTO parent VALUES (1); INSERT INTO child VALUES (1);`;
const fileOf = (engine) => Buffer.from(sqliteFileOf(engine));

describe('migrations', () => {
  it('run once, in order, and are recorded with their time', () => {
    const engine = scratchDatabase([]);
    const all = files('CREATE TABLE t (n)', 'INSERT INTO t VALUES (1)', '-- nothing yet');
    const log = vi.fn();
    expect(applyMigrations(engine, all.slice(0, 2), log)).toEqual(['1_step.sql', '2_step.sql']);
    expect(applyMigrations(engine, all, log)).toEqual(['3_step.sql']);
    expect(applyMigrations(engine, all, log)).toEqual([]);
    expect(log).toHaveBeenCalledTimes(3);
    expect(engine.sql.query('SELECT n FROM t')).toEqual([[1]]);

    const { migrations, seeds } = migrationStatus(engine);
    expect(migrations).toMatchObject(all.map(({ name, checksum }) => ({ name, checksum })));
    expect(Number(migrations[0].applied_at / 1_000_000n)).toBeGreaterThan(Date.now() - 600_000);
    expect(seeds).toEqual([]);
  });

  it('take scripts as people have them', () => {
    const engine = scratchDatabase([]);
    applyMigrations(engine, files(AWKWARD_SCRIPT), quiet);
    expect(engine.sql.query('SELECT * FROM signed')).toEqual([['semi;colon -- not a comment', "O'Neil"]]);
    expect(engine.sql.query(`SELECT docid FROM words WHERE words MATCH 'dumped'`)).toEqual([[1]]);
    engine.sql.query(`INSERT INTO authors (name) VALUES ('next')`);
    expect(engine.sql.query('SELECT * FROM audit')).toEqual([['COMMIT; 42']]);
    expect(() => engine.sql.query(`INSERT INTO notes VALUES (9, 'x', 99)`)).toThrow(/FOREIGN KEY/);
  });

  it('let a script roll back to a savepoint of its own', () => {
    const script =
      'CREATE TABLE t (n); INSERT INTO t VALUES (1); SAVEPOINT s; DELETE FROM t; ROLLBACK TO s; RELEASE s;';
    expect(scratchDatabase(files(script)).sql.query('SELECT n FROM t')).toEqual([[1]]);
  });

  it.each([
    ['DELETE FROM fruit WHERE id = 1', '', []],
    ["UPDATE fruit SET name = 'pear' WHERE id = 1", '', []],
    [
      "INSERT INTO fruit VALUES (3, 'apple pie'); PRAGMA writable_schema = ON; PRAGMA writable_schema = OFF; DELETE FROM fruit WHERE id = 3",
      '',
      [[1]],
    ],
    ["REPLACE INTO fruit VALUES (1, 'pear')", '', []],
    ["INSERT INTO fruit VALUES (1, 'pear')", 'ON CONFLICT REPLACE', []],
    ["UPDATE OR IGNORE fruit SET name = 'plum' WHERE id = 1", '', [[1]]],
  ])('leave a full-text index in step after %s %s', (script, clause, apples) => {
    const add = 'BEGIN INSERT INTO fruit_search (docid, name) VALUES (new.id, new.name); END';
    const remove = 'BEGIN DELETE FROM fruit_search WHERE docid = old.id; END';
    const indexed = `CREATE TABLE fruit (id INTEGER PRIMARY KEY ${clause}, name UNIQUE);
      CREATE VIRTUAL TABLE fruit_search USING fts4 (name, content=fruit);
      CREATE TRIGGER a AFTER INSERT ON fruit ${add}; CREATE TRIGGER b AFTER UPDATE ON fruit ${add};
      CREATE TRIGGER c BEFORE UPDATE ON fruit ${remove}; CREATE TRIGGER d BEFORE DELETE ON fruit ${remove};
      INSERT INTO fruit VALUES (1, 'apple'), (2, 'plum');`;
    const { sql } = scratchDatabase(files(indexed, script));
    expect(sql.query("SELECT docid FROM fruit_search WHERE name MATCH 'apple'")).toEqual(apples);
    expect(sql.query('PRAGMA integrity_check')).toEqual([['ok']]);
  });

  it('forget temporary tables between files', () => {
    const script = 'CREATE TEMP TABLE t (n); INSERT INTO t VALUES (1);';
    expect(() => scratchDatabase(files(script, 'SELECT * FROM t'))).toThrow(/2_step.sql .* no such table/);
  });

  it('never cascade, and verify foreign keys only after the last file', () => {
    const engine = scratchDatabase(
      files(FAMILY, 'PRAGMA foreign_keys = ON; DELETE FROM parent', 'INSERT INTO parent VALUES (1)'),
    );
    expect(engine.sql.query('SELECT * FROM child')).toEqual([[1]]);
  });

  const [first, second] = [
    migrationFile('1_family.sql', FAMILY),
    migrationFile('5_more.sql', 'CREATE TABLE more (n)'),
  ];
  const then = (sql) => [
    first,
    second,
    migrationFile('6_fine.sql', 'INSERT INTO more VALUES (1)'),
    migrationFile('7_new.sql', sql),
  ];

  it.each([
    [
      'a failing statement',
      then('DELETE FROM child;\n\n-- why\nSELECT * FROM absent;'),
      /7_new.sql failed at line 4: no such table: absent/,
    ],
    [
      'a failure after its own COMMIT',
      then('BEGIN; DROP TABLE child; COMMIT;\nnonsense'),
      /7_new.sql failed at line 2: .*syntax error/,
    ],
    [
      'a dump that ends in ROLLBACK',
      then('BEGIN; DROP TABLE child;\nROLLBACK; -- due to errors'),
      /7_new.sql failed at line 2/,
    ],
    [
      'a conflict that rolls back',
      then('DROP TABLE child; INSERT OR ROLLBACK INTO parent VALUES (1)'),
      /7_new.sql .*UNIQUE/,
    ],
    [
      'an orphan',
      then('DELETE FROM parent'),
      /broken after 6_fine.sql, 7_new.sql: the row with rowid 1 of child .* parent/,
    ],
    [
      'a key to nothing unique',
      then('CREATE TABLE c (n REFERENCES more (n))'),
      /cannot be verified .*foreign key mismatch/,
    ],
    ['an edited file', [migrationFile(first.name, `${FAMILY} `), second], /1_family.sql was edited/],
    ['a missing file', [second], /1_family.sql has been applied, but is missing/],
    ['a missing last file', [first], /5_more.sql has been applied, but is missing/],
    [
      'a file out of order',
      [first, migrationFile('3_late.sql', ''), second],
      /3_late.sql is new, but sorts before 5_more.sql/,
    ],
  ])('refuse %s, and change nothing', (_, next, message) => {
    const engine = scratchDatabase([first, second]);
    const before = fileOf(engine);
    expect(() => applyMigrations(engine, next, quiet)).toThrow(
      expect.objectContaining({ code: 'MIGRATION_FAILED', message: expect.stringMatching(message) }),
    );
    expect(fileOf(engine).equals(before)).toBe(true);
    expect(engine.sql.query('PRAGMA foreign_keys')).toEqual([[1]]);
  });

  it.each([
    'ALTER TABLE parent ADD COLUMN twin REFERENCES parent DEFAULT 9',
    'ALTER TABLE child ADD COLUMN second REFERENCES parent DEFAULT 9',
    'DELETE FROM parent',
    'CREATE VIEW v AS SELECT 1 AS n; CREATE TRIGGER t INSTEAD OF INSERT ON v BEGIN DELETE FROM parent; END; INSERT INTO v VALUES (1)',
    'DROP TABLE parent; CREATE TABLE parent (id INTEGER PRIMARY KEY)',
    'PRAGMA legacy_alter_table = ON; ALTER TABLE parent RENAME TO former; CREATE TABLE parent (id INTEGER PRIMARY KEY)',
    "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 'S parent', 'S gone')",
  ])('find the foreign key that is broken by %s', (script) => {
    const next = [
      first,
      migrationFile('2_break.sql', script),
      migrationFile('3_fine.sql', 'CREATE TABLE more (n)'),
    ];
    expect(() => applyMigrations(scratchDatabase([first]), next, quiet)).toThrow(/A foreign key is broken/);
  });

  it('refuse to run inside a transaction, where foreign keys would cascade', () => {
    const engine = scratchDatabase([first]);
    engine.sql.begin();
    const next = [first, migrationFile('2_drop.sql', 'DROP TABLE parent')];
    expect(() => applyMigrations(engine, next, quiet)).toThrow(/transaction/);
    expect(engine.sql.query('SELECT * FROM child')).toEqual([[1]]);
  });
});

describe('seeds', () => {
  const parents = (engine) => engine.sql.query('SELECT id FROM parent').flat();
  const module = (name, run, checksum = name) => ({ name, checksum, run });
  const adding = (id) => (db) => void db.query('INSERT INTO parent VALUES (?)', [id]);

  it('run once each, though edited, renamed, deleted or added out of order', () => {
    const engine = scratchDatabase(files(FAMILY));
    const seed = (...list) => applySeeds(engine, list, engine.sql, quiet);
    const script = 'INSERT INTO parent VALUES (3)';
    expect(seed(module('2_a.ts', adding(2)), migrationFile('3_b.sql', script))).toEqual([
      '2_a.ts',
      '3_b.sql',
    ]);
    expect(seed(module('2_a.ts', adding(9), 'edited'), migrationFile('4_renamed.sql', script))).toEqual([]);
    expect(seed(module('1_early.ts', adding(4)))).toEqual(['1_early.ts']);
    expect(parents(engine)).toEqual([1, 2, 3, 4]);
    expect(migrationStatus(engine).seeds.map(({ name }) => name)).toEqual([
      '2_a.ts',
      '4_renamed.sql',
      '1_early.ts',
    ]);
  });

  it('take the rows of a dump in any order', () => {
    const engine = scratchDatabase(files(FAMILY));
    const dump =
      'PRAGMA foreign_keys=OFF; BEGIN; INSERT INTO child VALUES (2); INSERT INTO parent VALUES (2); COMMIT;';
    applySeeds(engine, files(dump), undefined, quiet);
    expect(parents(engine)).toEqual([1, 2]);
  });

  it.each([
    [module('2_b.ts', adding(1)), /Seed 2_b.ts failed: UNIQUE/],
    [
      module('2_b.ts', async () => Promise.reject(new Error('late'))),
      /Seed 2_b.ts failed: it returned a promise/,
    ],
    [
      migrationFile('2_b.sql', '\nINSERT INTO child VALUES (7)'),
      /Seed 2_b.sql failed at line 2: FOREIGN KEY/,
    ],
    [
      migrationFile('2_b.sql', 'PRAGMA foreign_keys=OFF; INSERT INTO child VALUES (7)'),
      /broken after seed 2_b.sql/,
    ],
  ])('are all undone when $name fails', (failing, message) => {
    const engine = scratchDatabase(files(FAMILY));
    expect(() => applySeeds(engine, [module('1_a.ts', adding(2)), failing], engine.sql, quiet)).toThrow(
      message,
    );
    expect(parents(engine)).toEqual([1]);
    expect(migrationStatus(engine).seeds).toEqual([]);
  });
});
