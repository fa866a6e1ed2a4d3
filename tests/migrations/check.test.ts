import { describe, expect, it } from 'vitest';
import { assertMigrationsMatch, checkMigrations } from '../../packages/migrate/src/check.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { classes, files } from './support.ts';

const table = (fields) =>
  `@Table('t') class T { @Column.uint32({ primaryKey: true, autoIncrement: true }) id; ${fields} }`;
const create = (column, rest = '') => `CREATE TABLE t (id INTEGER PRIMARY KEY, ${column}); ${rest}`;
const check = (source, sql) => checkMigrations(classes(source), files(sql));

describe('a hand-written table', () => {
  it.each([
    ['@Column.text() a;', create('[A] varchar(10) not null collate nocase')],
    ['@Column.boolean({ default: false }) a;', create(`a BOOLEAN NOT NULL DEFAULT '0'`)],
    ['@Column.text({ default: "x" }) a;', create('a TEXT NOT NULL DEFAULT "x"')],
    ['@Column.text({ default: "x" }) a;', create('a TEXT NOT NULL')],
    ['@Column.dateTime({ default: now }) a;', create(`a TEXT NOT NULL DEFAULT (datetime('now'))`)],
    ['@Column.uuid() a;', create('a UUID NOT NULL')],
    ['@Column.uint64() a;', create('a NOT NULL')],
    ['@Column.text({ unique: true }) a;', create('a TEXT NOT NULL UNIQUE')],
    ['@Column.text({ index: true }) a;', create('a TEXT NOT NULL', 'CREATE INDEX i ON t (a DESC, id)')],
    ['@Column.uint32({ references: () => T }) a;', create('a INT NOT NULL, FOREIGN KEY (a) REFERENCES T')],
    [`@Column.int64({ computed: 'id*2' }) a;`, create('a INT AS ("ID" * 2) STORED')],
    [
      '@Column.text() a;',
      create('a TEXT NOT NULL UNIQUE', 'CREATE TABLE more (n); CREATE VIEW v AS SELECT 1'),
    ],
  ])('suits %s', (field, sql) => {
    expect(check(table(field), sql)).toEqual([]);
    expect(generateMigration(classes(table(field)), files(sql)).sql).toBe('');
  });

  it.each([
    ['@Column.text() a;', 'CREATE VIEW t AS SELECT 1', 'The class T has no table t.'],
    ['@Column.text() a; @Column.text() b;', create('a TEXT NOT NULL'), 'The field T.b has no column t.b.'],
    ['', create('a TEXT'), 'The column t.a has no field in T.'],
    [
      '@Column.text() a;',
      create('a STRING NOT NULL'),
      't.a is text in the class, and STRING in the migrations, where SQLite would change',
    ],
    ['@Column.int32() a;', create('a TEXT NOT NULL'), 't.a is int32 in the class, and TEXT'],
    ['@Column.int64() a;', create('a DOUBLE NOT NULL'), 't.a is int64 in the class, and DOUBLE'],
    [
      '@Column.dateTime() a;',
      create('a INTEGER NOT NULL'),
      't.a is dateTime as text in the class, and INTEGER',
    ],
    [
      '@Column.nat() a;',
      'CREATE TABLE t (id INTEGER PRIMARY KEY, a INT NOT NULL) STRICT',
      'refuse some values',
    ],
    [
      '@Column.int8() a;',
      create('a INT NOT NULL', 'INSERT INTO t VALUES (1, 300)'),
      't.a is int8 in the class, but holds 300.',
    ],
    [
      '@Column.dateTime() a;',
      create('a DATETIME NOT NULL', 'INSERT INTO t VALUES (1, 1700000000)'),
      'but holds 1700000000',
    ],
    ['@Column.text() a;', create('a TEXT'), 't.a is required in the class, but may be NULL'],
    [
      '@Column.text({ nullable: true }) a;',
      create('a TEXT NOT NULL'),
      't.a is nullable in the class, and NOT NULL',
    ],
    [
      '@Column.int8({ default: 1 }) a;',
      create('a INT NOT NULL DEFAULT 2'),
      'the default 1 in the class, and 2',
    ],
    [
      '@Column.text({ default: "a" }) a;',
      create(`a NOT NULL DEFAULT 'b'`),
      `the default 'a' in the class, and 'b'`,
    ],
    ['@Column.int64() a;', create('a INT AS (id)'), 't.a is a generated column in the migrations'],
    ['', 'CREATE TABLE t (id INT NOT NULL)', 't has the key (id) in the class, and none'],
    ['', 'CREATE TABLE t (id INT PRIMARY KEY)', 't counts its key in the class'],
    [
      '@Column.text({ unique: true }) a;',
      create('a TEXT NOT NULL', 'CREATE UNIQUE INDEX i ON t (a) WHERE id'),
      't lacks a unique index on (a).',
    ],
    ['@Column.text({ search: true }) a;', create('a TEXT NOT NULL'), 'no FTS4 table t_search'],
    [
      '@Column.text({ search: true }) a;',
      create('a TEXT NOT NULL', 'CREATE VIRTUAL TABLE t_search USING fts4 (a, content="t")'),
      'lacks the triggers that keep t_search in step',
    ],
    [
      '@Column.uint32({ references: () => T }) a;',
      create('a INT NOT NULL'),
      't lacks the foreign key (a) to t (id)',
    ],
    [
      '@Column.uint32() a;',
      create('a INT NOT NULL REFERENCES t ON DELETE CASCADE'),
      'which the class does not declare',
    ],
    [
      '@Column.text() a;',
      create('a TEXT NOT NULL', 'CREATE TRIGGER g AFTER DELETE ON t BEGIN DELETE FROM absent; END'),
      't cannot be written to: no such table',
    ],
  ])('does not suit %s: %s', (field, sql, difference) => {
    expect(check(table(field), sql)).toEqual([expect.stringContaining(difference)]);
  });

  it('cannot keep a uint64 key in the rowid', () => {
    const source = `@Table('t') class T { @Column.uint64({ primaryKey: true }) id; }`;
    expect(check(source, 'CREATE TABLE t (id INTEGER PRIMARY KEY)')).toEqual([
      expect.stringContaining('signed 64-bit'),
    ]);
  });
});

describe('a generated table', () => {
  it.each([
    [
      '@Column.text() a;',
      '@Column.dateTime() a;',
      't.a is dateTime as text in the class, and text in the migrations.',
    ],
    ['@Column.int32() a;', '@Column.int8() a;', 't.a is int8 in the class, and int32 in the migrations.'],
    [
      '@Column.int8({ default: 1 }) a;',
      '@Column.int8() a;',
      't.a has the default NULL in the class, and 1 in the migrations.',
    ],
    [
      '@Column.text({ unique: true }) a;',
      '@Column.text() a;',
      't is still unique on (a), which the class no longer declares.',
    ],
  ])('remembers %s', (before, after, difference) => {
    const migrations = files(generateMigration(classes(table(before)), []).sql);
    expect(() => assertMigrationsMatch(classes(table(after)), migrations)).toThrow(
      `disagree:\n  - ${difference}\nRun`,
    );
  });
});
