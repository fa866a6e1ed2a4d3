import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { checkMigrations } from '../../packages/migrate/src/check.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { describeType } from '../../packages/migrate/src/types/declared-type.ts';
import { pullSchema } from '../../packages/migrate/src/pull/pull.ts';
import { AWKWARD_SCRIPT } from './awkward-script.ts';
import { classes, Deployment, files, loadSource } from './support.ts';

const ODD_SCHEMA = readFileSync(new URL('odd-schema.sql', import.meta.url), 'utf8');

describe('pulling an odd schema', () => {
  let pulled, schema, db;
  beforeAll(() => {
    pulled = pullSchema(files(ODD_SCHEMA));
    schema = loadSource(pulled.source);
    db = new Deployment(ODD_SCHEMA, generateMigration(schema, files(ODD_SCHEMA)).sql);
    db.schema = schema;
  });

  it('writes these classes', async () => {
    await expect(pulled.source).toMatchFileSnapshot('odd-schema.ts.snap');
  });

  it('needs a migration only for text in columns where SQLite would make numbers of it', () => {
    const columns = checkMigrations(schema, files(ODD_SCHEMA)).map((line) => line.split(' ')[0]);
    expect(columns).toEqual(['table.name', 'table.anything', 'times.vague', 'times.clock']);
    expect(checkMigrations(schema, files(...db.scripts))).toEqual([]);
    expect(pullSchema(files(...db.scripts)).source).toBe(pulled.source);
  });

  it('reads stored values back right', () => {
    expect(db.rows('Order_Details').map(Object.values)).toEqual([
      [1n, 2n, 'x', '65.43', 0.5, 9007199254740993n, true, 'é', 130.86],
    ]);
    expect(db.rows('table')).toMatchObject([
      {
        anything: '1',
        doc: '{"a":1}',
        id: 'f47ac10b-58cc-4372-a567-0e02b2c3d479',
        bytes: new Uint8Array([0, 255]),
      },
      { anything: 'two', doc: '3' },
    ]);

    const instant = new Date('2021-03-04T05:06:07Z');
    const instants = [
      'plain',
      'iso',
      'day_and_time',
      'seconds',
      'millis',
      'julian',
      'mixed',
      'created_at',
      'updatedAt',
    ];
    expect(db.rows('times')).toMatchObject([
      {
        ...Object.fromEntries(instants.map((name) => [name, instant])),
        day: '2021-03-04',
        vague: 'last spring',
        play_time: 185n,
      },
      { mixed: instant },
    ]);
  });

  it('says how to respell dates that filters would miss', () => {
    const updates = pulled.notes.flatMap((note) => /UPDATE .*/.exec(note) ?? []);
    const respelled = new Deployment(ODD_SCHEMA, ...updates);
    expect(respelled.query('SELECT iso, mixed FROM times')[0]).toEqual([
      '2021-03-04T05:06:07.000Z',
      1614834367,
    ]);
  });

  it('says what it could not describe', () => {
    expect(pulled.notes).toEqual([
      expect.stringMatching(/badges \(loose\).* differ in type/),
      expect.stringMatching(/times has no usable key/),
      expect.stringMatching(/times.iso holds dates such as '2021-03-04T07:06:07\+02:00'/),
      expect.stringMatching(/times.mixed holds dates/),
      expect.stringMatching(/are kept: _private, staff, bios\./),
    ]);
  });
});

it('pulls a dump', () => {
  const migrations = files(AWKWARD_SCRIPT);
  const schema = loadSource(pullSchema(migrations).source);
  expect([...schema.tables.keys()]).toEqual(['audit', 'authors', 'notes']);
  expect(generateMigration(schema, migrations).sql).toBe('');
});

it('pulls from a generated migration the classes that would generate it', () => {
  const original = classes(`@Table('t', { indexes: [{ columns: ['a', 'b'], unique: true }] }) class T {
    @Column.uuid({ primaryKey: true, default: uuid }) id; @Column.uint8({ default: 7 }) a; @Column.nat() b;
    @Column.text({ search: true, default: "it's" }) c; @Column.dateTime({ storage: 'julian', default: now }) d;
    @Column.decimal({ precision: 30, scale: 2 }) e; @Column.principal({ nullable: true }) f;
    @Column.uuid({ references: () => T, onDelete: 'restrict' }) g; @Column.int8({ computed: 'a + 1' }) h;
  } @Table('u') class U { @Column.int16({ primaryKey: true }) id; }`);
  const { sql } = generateMigration(original, []);
  expect(generateMigration(loadSource(pullSchema(files(sql)).source), []).sql).toBe(sql);
});

it('takes a generated decimal for the float that it is, unless it is rounded', () => {
  const sql =
    'CREATE TABLE t (id INTEGER PRIMARY KEY, a DECIMAL(9, 2) AS (id * 0.1), b DECIMAL(9, 2) AS (round(id * 0.1, 2)))';
  const schema = loadSource(pullSchema(files(sql)).source);
  expect(schema.tables.get('t').columns.map(({ kind }) => kind)).toEqual(['int64', 'float', 'decimal']);
});

it('chooses each type from the declared type, the name, the default and the rows', () => {
  const cases = [
    ['a NUMERIC', '9007199254740993', 'int64'],
    ['b NUMERIC', '65.43', 'float'],
    ['c DECIMAL(20, 4)', '65.43', 'decimal(15, 4) as numeric'],
    ['d DECIMAL(4, 1)', '65.43', 'decimal(15, *) as numeric'],
    ['e BOOLEAN', '2', 'int64'],
    ['f TINYINT(1)', '1', 'boolean'],
    ['g INTEGER', '1.5', 'float'],
    ['h TEXT', `x'00'`, 'blob'],
    ['i BLOB', `'words'`, 'text'],
    ['j DATE', '20260131', 'int64'],
    ['k DATETIME', '1700000000000000000', 'int64'],
    ['l DATE', `'2026-02-30'`, 'text'],
    ['m VARBINARY(16)', 'NULL', 'blob'],
    ['n TIMESTAMP DEFAULT (now())', 'NULL', 'dateTime as text'],
    ['o REAL DEFAULT (julianday())', 'NULL', 'dateTime as julian'],
    ['p INT DEFAULT (unixepoch() * 1000)', 'NULL', 'dateTime as milliseconds'],
    ['q DATE DEFAULT CURRENT_TIMESTAMP', 'NULL', 'dateTime as text'],
    ['r TEXT DEFAULT CURRENT_DATE', 'NULL', 'date as text'],
    ['s DATETIME DEFAULT 0', '-86400', 'dateTime as seconds'],
    ['total_time INT', '200000000', 'int64'],
    ['birth_date TEXT', `'1990-05-06'`, 'date as text'],
    ['code TEXT', `'1990-05-06'`, 'text'],
  ];
  const migrations = files(`CREATE TABLE t (id INTEGER PRIMARY KEY, ${cases.map(([column]) => column)});
    INSERT INTO t VALUES (1, ${cases.map(([, value]) => value)})`);
  const schema = loadSource(pullSchema(migrations).source);
  const types = schema.tables.get('t').columns.slice(1).map(describeType);
  expect(cases.map(([column, value], i) => [column, value, types[i]])).toEqual(cases);
  expect(checkMigrations(schema, migrations)).toEqual([expect.stringMatching(/^t.l is text/)]);
});
