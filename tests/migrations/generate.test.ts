import { Principal } from 'cistern-db';
import initSqlJs from 'sql.js';
import { describe, expect, it } from 'vitest';
import { schema as exampleSchema } from '../../example/schema.ts';
import { readTable } from '../../packages/migrate/src/catalog/catalog.ts';
import { findMigrations } from '../../packages/migrate/src/files.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { typeCode } from '../../packages/engine/src/values/type-code.ts';
import { classes, Deployment, DESTRUCTIVE, files } from './support.ts';

const ID = '@Column.uint32({ primaryKey: true, autoIncrement: true }) id;';
const table = (fields, options = '{}') => `@Table('t', ${options}) class T { ${ID} ${fields} }`;

function deployed(source, sql = '') {
  const db = new Deployment();
  db.migrate(source);
  db.run(sql);
  return db;
}

describe('a first migration', () => {
  it('keeps the stored form of every value', () => {
    const db = deployed(`@Table('order') class T {
      @Column.uint64({ primaryKey: true }) key;
      @Column.text() digits; @Column.json() json; @Column.nat() nat; @Column.decimal() price;
      @Column.uuid({ storage: 'text' }) uuid; @Column.float() float; @Column.principal({ storedName: 'a "b"' }) who;
    }`);
    const row = {
      key: 2n ** 64n - 1n,
      digits: '007',
      json: '1.0',
      nat: 10n ** 30n,
      price: '65.43',
      uuid: '12345678-1234-4234-8234-123456789012',
      float: 3,
      who: Principal.anonymous(),
    };
    db.insert('order', row);
    expect(db.rows('order')).toEqual([row]);
  });

  it('rounds a computed decimal to its scale, also when the scale changes', () => {
    const line = (scale) =>
      table(`@Column.decimal({ scale: 3 }) price; @Column.uint8() quantity;
        @Column.decimal({ scale: ${scale}, computed: 'price * quantity' }) total;`);
    const db = deployed(line(2), 'INSERT INTO t (price, quantity) VALUES (0.1, 3), (19.99, 7), (0.111, 2)');
    expect(db.rows('t').map(({ total }) => total)).toEqual(['0.3', '139.93', '0.22']);
    expect(db.query('SELECT id FROM t WHERE total IN (0.3, 139.93)')).toEqual([[1], [2]]);
    db.migrate(line(3), DESTRUCTIVE);
    expect(db.rows('t').map(({ total }) => total)).toEqual(['0.3', '139.93', '0.222']);
  });

  it.each([
    [`@Column.decimal({ computed: 'id * 0.1' }) n;`, /T.n: a computed decimal needs a scale/],
    [`@Column.decimal({ precision: 20, scale: 2, computed: 'id' }) n;`, /cannot compute with n/],
    [`@Column.decimal({ precision: 20 }) big; @Column.float({ computed: '2 * (big)' }) n;`, /with big/],
  ])('refuses %s, which SQL would get wrong', (fields, message) => {
    expect(() => deployed(table(fields))).toThrow(message);
  });

  it('gives rows inserted by SQL the defaults of the fields', () => {
    const storages = ['text', 'iso', 'seconds', 'milliseconds', 'microseconds', 'julian'];
    const times = storages.map(
      (s) =>
        `@Column.dateTime({ default: now, storage: '${s}' }) at_${s}; @Column.date({ default: now, storage: '${s}' }) on_${s};`,
    );
    const db = deployed(
      table(`@Column.text({ default: "it's" }) quote; @Column.text({ default: 'a\\r\\n' }) lines;
        @Column.nat({ default: 10n ** 20n }) big; @Column.int8({ default: -1 }) small;
        @Column.uuid({ default: uuid }) blob; @Column.uuid({ default: uuid, storage: 'text' }) text;
        @Column.int32({ defaultSql: '6 * 7' }) sql; @Column.int32({ computed: 'sql + 1' }) next; ${times.join('')}`),
      'INSERT INTO t DEFAULT VALUES',
    );
    const [row] = db.rows('t');
    expect(row).toMatchObject({
      id: 1,
      quote: "it's",
      lines: 'a\r\n',
      big: 10n ** 20n,
      small: -1,
      sql: 42,
      next: 43,
    });
    for (const id of [row.blob, row.text]) expect(id).toMatch(/^\w{8}-\w{4}-4\w{3}-[89ab]\w{3}-\w{12}$/);
    for (const storage of storages) {
      expect(Math.abs(row[`at_${storage}`] - row.at_text)).toBeLessThan(1000);
      expect(row[`on_${storage}`]).toBe(row.at_text.toISOString().slice(0, 10));
    }
  });

  it('keeps the search index in step', () => {
    const db = deployed(table('@Column.text({ search: true }) body;'));
    db.run(`INSERT INTO t VALUES (1, 'Café one'), (2, 'cafe two'), (3, 'cafe three');
      UPDATE t SET body = 'tea' WHERE id = 2; DELETE FROM t WHERE id = 3; UPDATE t SET id = 9 WHERE id = 1;
      INSERT INTO t_search (t_search) VALUES ('integrity-check')`);
    expect(db.query(`SELECT docid FROM t_search WHERE t_search MATCH 'cafe'`)).toEqual([[9]]);
  });

  it('is all that the example needs', () => {
    expect(generateMigration(exampleSchema, findMigrations('migrations')).sql).toBe('');
  });
});

describe('a change', () => {
  it('adds columns in place, NULL or at their default in old rows', () => {
    const db = deployed(table(''), 'INSERT INTO t VALUES (1)');
    const { sql } = db.migrate(
      table(`@Column.text({ nullable: true, unique: true }) a; @Column.int8({ default: 3 }) b;
        @Column.uint32({ nullable: true, references: () => T }) parent_id;`),
    );
    expect(sql).not.toContain('CREATE TABLE');
    expect(db.rows('t')).toEqual([{ id: 1, a: null, b: 3, parent_id: null }]);
    expect(readTable(db.engine.sql, 't').generated).toBe(true);
  });

  const family = (name) => `@Table('parent') class Parent { ${ID} ${name} }
    @Table('child') class Child { ${ID} @Column.uint32({ references: () => Parent, onDelete: 'cascade' }) parent_id; }`;

  it('rebuilds a parent and keeps its children, views, triggers, indexes and counter', async () => {
    const db = deployed(family('@Column.text({ search: true }) name; @Column.int8() age;'));
    db.scripts.push(`CREATE TABLE log (line); CREATE INDEX by_name ON parent (lower(name)) WHERE age > 0;
      CREATE VIEW names AS SELECT name FROM parent; CREATE VIEW more_names AS SELECT * FROM names;
      CREATE TRIGGER own AFTER INSERT ON parent BEGIN INSERT INTO log VALUES (new.name); END;
      CREATE TRIGGER other AFTER DELETE ON child BEGIN UPDATE parent SET age = age + 1; END;`);
    db.migrate(family('@Column.text({ search: true }) name; @Column.int8() age;'));
    const rows = `INSERT INTO parent VALUES (1, 'kept', 5), (50, 'gone', 5); INSERT INTO child VALUES (1, 1);
      DELETE FROM parent WHERE id = 50`;
    db.run(rows);
    const objects = () =>
      db.query(`SELECT name, sql FROM sqlite_schema WHERE name <> 'parent' ORDER BY name`);
    const before = objects();

    const { sql } = db.migrate(family('@Column.text({ search: true }) name; @Column.int64() age;'));
    expect(objects()).toEqual(before);
    expect(db.rows('child')).toEqual([{ id: 1, parent_id: 1 }]);
    expect(db.query(`INSERT INTO parent (name, age) VALUES ('new', 1) RETURNING id`)).toEqual([[51]]);
    expect(db.query('SELECT * FROM log').flat()).toEqual(['kept', 'gone', 'new']);
    expect(db.query('SELECT * FROM more_names').flat()).toEqual(['kept', 'new']);
    expect(db.query(`SELECT docid FROM parent_search WHERE name MATCH 'kept'`)).toEqual([[1]]);
    db.run('DELETE FROM parent');
    expect(db.rows('child')).toEqual([]);

    // The script is ordinary SQLite, and safe too where foreign keys start out on.
    const plain = new (await initSqlJs()).Database();
    plain.exec(`${db.scripts[0]}; ${rows}; PRAGMA foreign_keys = ON; ${sql}`);
    expect(plain.exec('SELECT * FROM child')[0].values).toEqual([[1, 1]]);
  });

  it('keeps the counter of an emptied table, and the rowids of one with another key', () => {
    const source = (kind) => `${table(`@Column.${kind}() n;`)}
      @Table('u') class U { @Column.text({ primaryKey: true }) key; @Column.${kind}() n; }`;
    const db = deployed(
      source('int8'),
      `INSERT INTO t VALUES (7, 0); DELETE FROM t; INSERT INTO u (rowid, key, n) VALUES (40, 'a', 0)`,
    );
    db.migrate(source('int16'));
    expect(db.query('INSERT INTO t (n) VALUES (0) RETURNING id')).toEqual([[8]]);
    expect(db.query('SELECT rowid FROM u')).toEqual([[40]]);
  });

  it('keeps what a hand-written table has and a class cannot say', () => {
    const db = new Deployment(`CREATE TABLE p (id INTEGER PRIMARY KEY);
      CREATE TABLE t (
        code TEXT COLLATE NOCASE, -- a comment, with a comma
        n INTEGER NOT NULL CONSTRAINT positive CHECK (n > 0) DEFAULT 1,
        p INTEGER REFERENCES p ON DELETE SET NULL ON UPDATE CASCADE NOT DEFERRABLE,
        old TEXT, PRIMARY KEY (code) CHECK (n < 100), CHECK (old <> '')
      ) WITHOUT ROWID, STRICT; INSERT INTO p VALUES (1); INSERT INTO t VALUES ('a', 5, 1, 'x')`);
    const { notes } = db.migrate(
      `@Table('t') class T { @Column.text({ primaryKey: true }) code; @Column.int64() n;
        @Column.int64({ nullable: true }) p; @Column.nat({ default: 10n ** 20n }) big; }`,
      DESTRUCTIVE,
    );
    expect(notes.join()).toContain(`t loses CHECK (old <> '')`);
    db.run('UPDATE p SET id = 2');
    expect(db.rows('t')).toEqual([{ code: 'a', n: 5n, p: 2n, big: 10n ** 20n }]);
    expect(() => db.run(`INSERT INTO t (code) VALUES ('A')`)).toThrow(/UNIQUE/);
    expect(() => db.run('UPDATE t SET n = 0')).toThrow(/positive/);
    expect(() => db.run('UPDATE t SET n = 100')).toThrow(/n < 100/);
    expect(db.query(`SELECT wr, strict FROM pragma_table_list('t')`)).toEqual([[1, 1]]);
  });

  it('keeps a hand-written search index through a rebuild, and drops it only with the flag', () => {
    const first = generateMigration(classes(table('@Column.text({ search: true }) a;')), []).sql;
    const db = new Deployment(first.replaceAll('cistern_', '').replace('simple', 'porter'));
    db.run(`INSERT INTO t VALUES (1, 'running')`);
    db.migrate(table('@Column.text({ search: true, nullable: true }) a;'));
    db.run(`INSERT INTO t VALUES (2, 'runs')`);
    expect(db.query(`SELECT docid FROM t_search WHERE a MATCH 'run'`)).toEqual([[1], [2]]);
    const renamed = table(`@Column.text({ search: true, nullable: true, renamedFrom: 'a' }) b;`);
    expect(() => db.migrate(renamed)).toThrow(/hand-written search index t_search would be dropped/);
  });

  it('renames tables and columns, in a chain too, and only once', () => {
    const db = deployed(family('@Column.text({ search: true }) a; @Column.text() b;'));
    db.run(`INSERT INTO parent VALUES (1, 'first', 'second'); INSERT INTO child VALUES (1, 1)`);
    const renamed = family(
      `@Column.text({ search: true, renamedFrom: 'a' }) b; @Column.text({ renamedFrom: 'b' }) c;`,
    ).replace(`@Table('parent')`, `@Table('people', { renamedFrom: 'parent' })`);
    db.migrate(renamed);
    expect(db.rows('people')).toEqual([{ id: 1, b: 'first', c: 'second' }]);
    expect(db.query(`SELECT docid FROM people_search WHERE b MATCH 'first'`)).toEqual([[1]]);
    expect(db.rows('child')).toHaveLength(1);
    expect(db.migrate(renamed).sql).toBe('');
  });

  it('drops the indexes that it made and that the class no longer asks for', () => {
    const db = deployed(
      table('@Column.text({ unique: true, search: true }) a; @Column.text({ index: true }) b;'),
    );
    db.migrate(table('@Column.text({ index: true }) a; @Column.text() b;'));
    expect(db.query(`SELECT sql FROM sqlite_schema WHERE tbl_name GLOB 't*' AND name <> 't'`)).toEqual([
      ['CREATE INDEX cistern_t_a ON t (a)'],
    ]);
  });

  it('widens a key on both sides of a foreign key, and moves a primary key', () => {
    const source = (kind, composite) => `@Table('p') class P { @Column.${kind}({ primaryKey: true }) id; }
      @Table('c') class C { @Column.${kind}({ primaryKey: true, references: () => P }) p_id; @Column.text({ primaryKey: ${composite} }) oid; }`;
    const db = deployed(source('uint32', false), `INSERT INTO p VALUES (5); INSERT INTO c VALUES (5, 'a')`);
    db.migrate(source('uint64', true));
    db.insert('p', { id: 2n ** 63n });
    db.insert('c', { p_id: 5n, oid: 'b' });
    expect(db.rows('c').map(({ oid }) => oid)).toEqual(['a', 'b']);
  });

  it('adds a column whose name is also one of the rowid', () => {
    const db = deployed(table(''), 'INSERT INTO t VALUES (1)');
    db.migrate(table('@Column.int32({ nullable: true }) oid;'));
    expect(db.rows('t')).toEqual([{ id: 1, oid: null }]);
  });

  it('writes type codes that later releases must keep reading', () => {
    const types = [
      { kind: 'uint64' },
      { kind: 'text' },
      { kind: 'uuid', storage: 'text' },
      { kind: 'dateTime', storage: 'julian' },
    ];
    expect([...types, { kind: 'decimal', storage: 'blob', precision: 30, scale: 2 }].map(typeCode))
      .toMatchInlineSnapshot(`
      [
        9,
        13,
        50,
        209,
        408812,
      ]
    `);
  });
});

describe('a step that could lose data', () => {
  const before = `${table('@Column.int32({ nullable: true }) n;')} @Table('u') class U { ${ID} }`;
  const withField = (field) => `${table(field)} @Table('u') class U { ${ID} }`;

  it.each([
    [withField(''), /column t.n would be dropped/],
    [withField('@Column.int32({ nullable: true }) m;'), /t.n would be dropped. If it was renamed/],
    [table('@Column.int32({ nullable: true }) n;'), /table u has no class/],
    [withField('@Column.int8({ nullable: true }) n;'), /t.n would narrow from int32 to int8/],
    [withField('@Column.uint64({ nullable: true }) n;'), /t.n would narrow from int32 to uint64/],
    [withField('@Column.principal({ nullable: true }) n;'), /cannot be converted .* dropped/],
    [withField('@Column.int32({ default: 0 }) n;'), /NULL in t.n would become the default/],
    [withField(`@Column.int32({ computed: 'id' }) n;`), /give way to computed/],
  ])('needs the flag: %#', (after, message) => {
    const db = deployed(before, 'INSERT INTO t VALUES (1, 5)');
    expect(() => db.migrate(after)).toThrow(message);
    expect(db.migrate(after, DESTRUCTIVE).notes.join()).toMatch(message);
    expect(db.rows('t')).toHaveLength(1);
  });

  it('is not taken for a table that is to be kept, or is hand-written', () => {
    const migrations = files(generateMigration(classes(before), []).sql, 'CREATE TABLE mine (n)');
    const after = classes(table('@Column.int32({ nullable: true }) n;'));
    expect(generateMigration(after, migrations, { keep: ['u'], ...DESTRUCTIVE }).sql).toBe('');
  });

  it.each([
    ['@Column.int8({ nullable: true }) n;', /t.n holds a value that is not int8/],
    [
      '@Column.decimal({ nullable: true, precision: 2 }) n;',
      /2_step.sql failed at line \d+: .*the new type cannot/,
    ],
    ['@Column.int32() n;', /NOT NULL constraint failed/],
    ['@Column.int32({ nullable: true, unique: true }) n;', /UNIQUE constraint failed/],
    ['@Column.int32({ nullable: true }) n; @Column.text() required;', /NOT NULL constraint failed/],
  ])('refuses the upgrade when a row does not fit %s', (field, message) => {
    const db = deployed(before, 'INSERT INTO t VALUES (1, 300), (2, 300), (3, NULL)');
    expect(() => db.migrate(withField(field), DESTRUCTIVE)).toThrow(message);
    expect(db.rows('t').map(({ n }) => n)).toEqual([300, 300, null]);
  });

  it.each([
    ['CREATE VIEW v AS SELECT "n" FROM t', withField(''), /column t.n would break the view v/],
    [
      'CREATE TRIGGER g AFTER INSERT ON u BEGIN UPDATE t SET n = 1; END',
      withField(''),
      /break the trigger g/,
    ],
    [
      'CREATE VIEW v AS SELECT * FROM u',
      table('@Column.int32({ nullable: true }) n;'),
      /table u would break the view v/,
    ],
    [
      'CREATE TABLE mine (u REFERENCES u)',
      table('@Column.int32({ nullable: true }) n;'),
      /mine would stop working/,
    ],
    [
      'CREATE TRIGGER g AFTER INSERT ON u BEGIN INSERT INTO t VALUES (NULL, 1); END',
      withField('@Column.int32({ nullable: true }) n; @Column.text({ nullable: true }) more;'),
      /u cannot be written to: table t has 3 columns/,
    ],
    [
      '',
      withField(`@Column.int32({ nullable: true, renamedFrom: 'id' }) n;`).replace(' id;', ' key;'),
      /cannot be renamed/,
    ],
  ])('is refused if it would break %s', (script, after, message) => {
    const migrations = files(generateMigration(classes(before), []).sql, script);
    expect(() => generateMigration(classes(after), migrations, DESTRUCTIVE)).toThrow(message);
  });
});
