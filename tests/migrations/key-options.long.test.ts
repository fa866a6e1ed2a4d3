// Generate, check and pull, for the options of foreign keys and indexes.
import { describe, expect, it } from 'vitest';
import { checkMigrations } from '../../packages/migrate/src/check.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { pullSchema } from '../../packages/migrate/src/pull/pull.ts';
import { classes, Deployment, DESTRUCTIVE, files, loadSource } from './support.ts';

const check = (db, source) => checkMigrations(classes(source), files(...db.scripts)).join('\n');
const definition = (db, name) => db.query('SELECT sql FROM sqlite_schema WHERE name = ?', [name])[0][0];

/** The pulled source, whose classes must need no migration. */
function pulled(db) {
  const { source } = pullSchema(files(...db.scripts));
  expect(generateMigration(loadSource(source), files(...db.scripts)).sql).toBe('');
  return source;
}

describe('onUpdate and deferred', () => {
  const source = (options) => `
    @Table('p') class P { @Column.int64({ primaryKey: true }) id; }
    @Table('c') class C { @Column.int64({ primaryKey: true }) id;
      @Column.int64({ nullable: true, references: () => P, ${options} }) a; }`;

  it('are generated, checked and pulled, and left alone by a class that is silent', () => {
    const db = new Deployment();
    db.migrate(source(''));
    const declared = source(`onUpdate: 'cascade', deferred: true`);
    expect(check(db, declared)).toContain(
      'lacks the foreign key (a) to p (id) ON DELETE NO ACTION ON UPDATE CASCADE, deferred',
    );
    db.migrate(declared);
    expect(pulled(db)).toContain(`onUpdate: 'cascade', deferred: true`);
    expect(db.migrate(source('')).sql).toBe('');
    db.migrate(source(`onUpdate: 'noAction', deferred: false`));
    expect(definition(db, 'c')).not.toMatch(/UPDATE|DEFER/);
  });

  it.each([
    [
      'ON UPDATE SET NULL MATCH FULL NOT DEFERRABLE',
      'deferred: true',
      'ON UPDATE SET NULL MATCH FULL DEFERRABLE INITIALLY DEFERRED',
    ],
    [
      'ON UPDATE SET NULL DEFERRABLE INITIALLY DEFERRED',
      `onUpdate: 'cascade'`,
      'ON UPDATE CASCADE DEFERRABLE INITIALLY DEFERRED',
    ],
    ['UNIQUE DEFERRABLE INITIALLY DEFERRED', 'deferred: false', 'UNIQUE'],
    ['NOT DEFERRABLE INITIALLY DEFERRED', 'deferred: true', 'DEFERRABLE INITIALLY DEFERRED'],
  ])('change only their part of %s', (before, options, after) => {
    const db = new Deployment(
      `CREATE TABLE p (id INTEGER PRIMARY KEY); CREATE TABLE c (id INTEGER PRIMARY KEY, a INT REFERENCES p ${before})`,
    );
    db.migrate(source(options));
    expect(definition(db, 'c')).toContain(`REFERENCES p (id) ${after}\n`);
  });
});

describe('a set-null that keeps a column', () => {
  const parent = (more = '') =>
    `@Table('p', { primaryKey: ['org', 'id'] }) class P { @Column.text() org; @Column.int32() id; ${more} }`;
  const child = (onDelete, field = '', table = '') => `
    @Table('c', { ${table} foreignKeys: [{ columns: ['org', 'a'], references: () => P, onDelete: '${onDelete}' }] })
    class C { @Column.int32({ primaryKey: true }) id; @Column.text() org; @Column.int32({ nullable: true, ${field} }) a; }`;

  it('outlives renames and rebuilds, and goes with its declaration or its table', () => {
    const db = new Deployment();
    db.migrate(parent() + child('noAction'));
    db.run(`INSERT INTO p VALUES ('x', 1), ('y', 1); INSERT INTO c VALUES (1, 'x', 1), (2, 'y', 1)`);
    expect(check(db, parent() + child('setNull'))).toContain('c lacks the trigger that sets a to NULL');
    db.migrate(parent() + child('setNull'));
    expect(pulled(db)).toContain(`onDelete: 'setNull'`);
    expect(check(db, parent() + child('noAction'))).toContain('which the class does not declare');

    const rebuilt = parent('@Column.uuid({ default: uuid }) more;');
    const renamed = [
      `storedName: 'the a', renamedFrom: 'a', default: 1`,
      `storedName: 'order', renamedFrom: 'c',`,
    ];
    db.migrate(rebuilt + child('setNull', ...renamed));
    db.run(`DELETE FROM p WHERE org = 'x'`);
    expect(db.query('SELECT * FROM "order"')).toEqual([
      [1, 'x', null],
      [2, 'y', 1],
    ]);

    db.migrate(rebuilt + child('noAction', ...renamed));
    expect(() => db.run('DELETE FROM p')).toThrow('FOREIGN KEY');
    db.migrate(rebuilt + child('setNull', ...renamed));
    db.migrate(rebuilt, DESTRUCTIVE);
    db.run('DELETE FROM p');
  });
});

describe('indexes', () => {
  const source = (index, column = '') => `@Table('t', { indexes: [${index}] }) class T {
    @Column.int64({ primaryKey: true }) id; @Column.text({ ${column} }) a; @Column.int64({ nullable: true }) b; }`;
  const partial = (where) => source(`{ columns: ['a'], unique: true, where: ${JSON.stringify(where)} }`);
  const TABLE = 'CREATE TABLE t (id INTEGER PRIMARY KEY, a TEXT NOT NULL, b INTEGER);';

  it('follow their condition', () => {
    const db = new Deployment();
    db.migrate(partial('b IS NULL'));
    db.run(`INSERT INTO t VALUES (1, 'x', 1), (2, 'x', 1), (3, 'x', NULL)`);
    expect(pulled(db)).toContain(`{ columns: ['a'], unique: true, where: 'b IS NULL' }`);
    expect(db.migrate(partial('("b" is null)')).sql).toBe('');
    expect(check(db, source(''))).toContain('is still unique on (a) where b IS NULL');
    expect(check(db, source('', 'unique: true'))).toContain('lacks a unique index on (a).');
    expect(() => db.migrate(partial('b = 1'))).toThrow('UNIQUE');
    expect(db.migrate(partial('b > 1')).notes.join()).toContain('the same a where b > 1');
    db.run(`INSERT INTO t VALUES (4, 'x', NULL)`);
  });

  it('begin and cease to ignore case', () => {
    const db = new Deployment();
    db.migrate(source('', 'unique: true'));
    const caseless = source('', 'unique: true, ignoreCase: true');
    expect(check(db, caseless)).toContain('lacks a unique index on (a) ignoring case');
    db.migrate(caseless);
    expect(pulled(db)).toContain('unique: true, ignoreCase: true');
    const insert = () => db.run(`INSERT INTO t VALUES (1, 'x', 1), (2, 'X', 1)`);
    expect(insert).toThrow('UNIQUE');
    db.migrate(source('', 'unique: true'));
    insert();
  });

  it.each([
    ['CREATE UNIQUE INDEX i ON t (a) WHERE t.b IS NULL', source(''), partial('b IS NULL')],
    [
      'CREATE UNIQUE INDEX cistern_t_a ON t (a COLLATE NOCASE)',
      source('', 'unique: true'),
      source('', 'unique: true, ignoreCase: true'),
    ],
  ])('that are written by hand suit a class that is silent, or says the same: %s', (index, ...sources) => {
    const db = new Deployment(TABLE + index);
    for (const each of sources) expect(db.migrate(each).sql).toBe('');
    pulled(db);
  });

  it.each([
    [partial('c IS NULL'), 'T: the index on (a) where c IS NULL cannot be made: no such column: c'],
    [partial('a = "open"'), 'Text goes in single quotes'],
    [partial('b > unixepoch()'), 'unixepoch() depends on the clock'],
    [partial('b > 0 AND (b > abs(strftime("b")))'), 'strftime("b") depends on the clock'],
    [partial('t.b > 1'), "no table's name"],
    [partial('b; DROP TABLE t'), 'one condition'],
    [source(`{ columns: ['a'], where: { b: null } }`), 'which is SQL, must be text'],
    [source('', 'ignoreCase: true'), 'T.a: ignoreCase says which values clash, so it needs unique: true'],
    [source(`{ columns: ['b'], unique: true, ignoreCase: true }`), 'needs a text column'],
    [source('', `onUpdate: 'cascade'`), 'needs `references`'],
    [
      source('', `unique: true, references: () => T, referencedColumn: 'a', onUpdate: 'follow'`),
      'onUpdate must be one of',
    ],
    [
      source('', `unique: true, references: () => T, referencedColumn: 'a', onUpdate: 'setNull'`),
      'to be nullable',
    ],
    [
      source('', `unique: true, references: () => T, referencedColumn: 'a', deferred: 'yes'`),
      'true or false',
    ],
    [
      source(`{ columns: ['a'], unique: true, where: 'b' }`, `references: () => T, referencedColumn: 'a'`),
      'is neither',
    ],
  ])('and keys name their mistakes: %#', (text, message) => {
    expect(() => generateMigration(classes(text), [])).toThrow(message);
  });
});

describe('the clock', () => {
  const generate = (index, computed) => () =>
    generateMigration(
      classes(`@Table('t', { indexes: [{ columns: ['a'], where: ${JSON.stringify(index)} }] })
        class T { @Column.int64({ primaryKey: true }) id; @Column.text() a;
          @Column.text({ computed: ${JSON.stringify(computed)} }) b; }`),
      [],
    );

  it.each([
    "datetime('now')",
    "DATE(('NOW'), '-1 day')",
    "strftime('%s')",
    "unixepoch('subsec')",
    "date(a, 'localtime')",
    "timediff(a, 'now')",
  ])('is refused in an index and a computed column, which could take no row: %s', (call) => {
    expect(generate(`a > coalesce(${call}, 0)`, 'a')).toThrow(`${call} depends on the clock`);
    expect(generate('a > 0', call)).toThrow(`T.b: ${call} depends on the clock`);
  });

  it.each(["unixepoch(a, 'subsec')", "strftime('now', a)", "replace(a, 'now', 'date()')"])(
    'is not read by %s',
    (call) => expect(generate(`a > ${call}`, call)().sql).toContain(`WHERE a > ${call}`),
  );
});
