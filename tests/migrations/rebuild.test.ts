// A rebuild keeps every clause of a hand-written table that the change does not concern.
import { describe, expect, it } from 'vitest';
import { Deployment, DESTRUCTIVE } from './support.ts';

const KEY = '@Column.int64({ primaryKey: true }) id;';
const PARENTS = `CREATE TABLE p (id INTEGER PRIMARY KEY); CREATE TABLE q (id INTEGER PRIMARY KEY);
  INSERT INTO p VALUES (1); INSERT INTO q VALUES (1);`;
const source = (fields, options = '{}') =>
  `@Table('p') class P { ${KEY} } @Table('q') class Q { ${KEY} } @Table('bins', ${options}) class Bin { ${fields} }`;

/** Gives the database, the notes, and what stands between the brackets of the new CREATE TABLE. */
function rebuilt(definition, fields, { options, script = '' } = {}) {
  const db = new Deployment(`${PARENTS} CREATE TABLE bins ${definition}; ${script}`);
  const { sql, notes } = db.migrate(source(fields, options), DESTRUCTIVE);
  expect(sql).toContain('bins is rebuilt');
  const [[text]] = db.query(`SELECT sql FROM sqlite_schema WHERE name = 'bins'`);
  const body = text.slice(text.indexOf('(') + 1, text.lastIndexOf(')'));
  return {
    db,
    notes,
    body: body
      .replace(/\/\* cistern.*?\*\//g, '')
      .replace(/\s+/g, ' ')
      .trim(),
  };
}

describe('a check that names its table', () => {
  it.each([
    ['"bins"."qty" > 0', '"qty" > 0'],
    ['main.BINS . [qty] > 0.5', '[qty] > 0.5'],
    [`NOT'bins'.'qty'IN (0) AND abs(bins.qty) <> 'bins.qty'`, `NOT qty IN (0) AND abs(qty) <> 'bins.qty'`],
  ])('holds after a rebuild: %s', (check, kept) => {
    const { db, body } = rebuilt(
      `(id INTEGER PRIMARY KEY, qty INT CHECK (${check}), CONSTRAINT "some" CHECK (${check}))`,
      `${KEY} @Column.int64() qty;`,
      { script: 'CREATE INDEX big ON bins (qty) WHERE bins.qty > 9; INSERT INTO bins VALUES (1, 5)' },
    );
    expect(body).toBe(
      `id INTEGER PRIMARY KEY, qty INT NOT NULL CHECK (${kept}), CONSTRAINT "some" CHECK (${kept})`,
    );
    expect(db.query('SELECT * FROM bins')).toEqual([[1, 5]]);
    expect(() => db.run('UPDATE bins SET qty = 0')).toThrow(/CHECK/);
  });

  it('holds when the table is renamed as well', () => {
    const db = new Deployment('CREATE TABLE old (id INTEGER PRIMARY KEY, qty INT CHECK (old.qty > 0))');
    db.migrate(source(`${KEY} @Column.int64() qty;`, `{ renamedFrom: 'old' }`));
    expect(() => db.run('INSERT INTO bins VALUES (1, 0)')).toThrow(/CHECK/);
  });
});

describe('a foreign key', () => {
  const field = (options) => `${KEY} @Column.int64({ nullable: true, ${options} }) a;`;
  const CASCADES = `references: () => P, onDelete: 'cascade'`;

  it.each([
    [
      'CONSTRAINT fk REFERENCES p ON DELETE SET NULL ON UPDATE CASCADE DEFERRABLE INITIALLY DEFERRED',
      CASCADES,
      'CONSTRAINT fk REFERENCES p (id) ON DELETE CASCADE ON UPDATE CASCADE DEFERRABLE INITIALLY DEFERRED',
    ],
    [
      'REFERENCES p (id) MATCH FULL ON UPDATE SET NULL on delete cascade NOT DEFERRABLE',
      'references: () => P',
      'REFERENCES p (id) MATCH FULL ON UPDATE SET NULL NOT DEFERRABLE',
    ],
    [
      ', CONSTRAINT "a key" FOREIGN KEY (a) REFERENCES p ON DELETE NO ACTION ON UPDATE CASCADE',
      CASCADES,
      ', CONSTRAINT "a key" FOREIGN KEY (a) REFERENCES p (id) ON DELETE CASCADE ON UPDATE CASCADE',
    ],
    ['REFERENCES p ON UPDATE CASCADE', 'references: () => Q', 'REFERENCES q (id) ON UPDATE CASCADE'],
    [
      'REFERENCES p NOT NULL DEFERRABLE INITIALLY DEFERRED',
      'references: () => P',
      'REFERENCES p DEFERRABLE INITIALLY DEFERRED',
    ],
    ['REFERENCES p UNIQUE DEFERRABLE INITIALLY DEFERRED', '', 'UNIQUE'],
  ])('%s becomes what the class says, and keeps the rest', (before, options, after) => {
    const { body } = rebuilt(`(id INTEGER PRIMARY KEY, a INT ${before})`, field(options));
    expect(body).toBe(`id INTEGER PRIMARY KEY, a INT ${after}`.replace(' ,', ','));
  });

  it('goes on following its parent when onDelete changes, beside other keys', () => {
    const { db } = rebuilt(
      `(id INTEGER PRIMARY KEY, a INT REFERENCES p ON UPDATE CASCADE, b INT REFERENCES q ON UPDATE SET NULL,
        FOREIGN KEY (id) REFERENCES other ON UPDATE CASCADE)`,
      `${field(CASCADES)} @Column.int64({ nullable: true, references: () => Q }) b;`,
      { script: 'CREATE TABLE other (id INTEGER PRIMARY KEY); INSERT INTO other VALUES (1)' },
    );
    db.run(
      'INSERT INTO bins VALUES (1, 1, 1); UPDATE p SET id = 2; UPDATE q SET id = 3; UPDATE other SET id = 4',
    );
    expect(db.query('SELECT * FROM bins')).toEqual([[4, 2, null]]);
    db.run('DELETE FROM p');
    expect(db.query('SELECT * FROM bins')).toEqual([]);
  });
});

it.each([
  [
    '(id INTEGER PRIMARY KEY, a INT CONSTRAINT given NOT NULL ON CONFLICT IGNORE COLLATE NOCASE UNIQUE ON CONFLICT FAIL CONSTRAINT usual DEFAULT 1)',
    `${KEY} @Column.text({ default: '1' }) a;`,
    `id INTEGER PRIMARY KEY, a TEXT CONSTRAINT given NOT NULL ON CONFLICT IGNORE COLLATE NOCASE UNIQUE ON CONFLICT FAIL CONSTRAINT usual DEFAULT '1'`,
  ],
  [
    '(id INT CONSTRAINT pk PRIMARY KEY DESC ON CONFLICT REPLACE)',
    '@Column.int64({ primaryKey: true, autoIncrement: true }) id;',
    'id INTEGER NOT NULL CONSTRAINT pk PRIMARY KEY ON CONFLICT REPLACE AUTOINCREMENT',
  ],
  [
    '(id INT, CONSTRAINT pk PRIMARY KEY (id) ON CONFLICT IGNORE) WITHOUT ROWID',
    '@Column.int64({ primaryKey: true, autoIncrement: true }) id;',
    'id INTEGER NOT NULL, CONSTRAINT pk PRIMARY KEY (id AUTOINCREMENT) ON CONFLICT IGNORE',
  ],
  [
    '(id INTEGER CONSTRAINT pk PRIMARY KEY AUTOINCREMENT)',
    '@Column.text({ primaryKey: true }) id;',
    'id TEXT NOT NULL CONSTRAINT pk PRIMARY KEY',
  ],
  [
    '(a TEXT NOT NULL, b INT NOT NULL, CONSTRAINT pk PRIMARY KEY (a COLLATE NOCASE, b DESC) ON CONFLICT FAIL)',
    '@Column.text({ primaryKey: true }) a; @Column.text({ primaryKey: true }) b;',
    'a TEXT NOT NULL, b TEXT NOT NULL, CONSTRAINT pk PRIMARY KEY (a COLLATE NOCASE, b DESC) ON CONFLICT FAIL',
  ],
  [
    '(a TEXT PRIMARY KEY, b TEXT NOT NULL) WITHOUT ROWID',
    '@Column.text() a; @Column.text({ primaryKey: true }) b;',
    'a TEXT NOT NULL, b TEXT NOT NULL PRIMARY KEY',
  ],
  [
    '(id INTEGER PRIMARY KEY, a INT CONSTRAINT twice AS (id * 2) STORED)',
    `${KEY} @Column.int64({ computed: 'id + id' }) a;`,
    'id INTEGER PRIMARY KEY, a INT CONSTRAINT twice GENERATED ALWAYS AS (id + id) STORED',
  ],
])('keeps the names and options in %s', (definition, fields, expected) => {
  expect(rebuilt(definition, fields).body).toBe(expected);
});

it('drops with a column only the checks and indexes that use it', () => {
  const { db, body, notes } = rebuilt(
    `(id INTEGER PRIMARY KEY, a TEXT CHECK (length(bins.a) > 0), length INT CHECK (id > 0) CHECK (length > 0),
      bins INT CHECK (bins < id), "desc" TEXT, CHECK (a = '' OR desc))`,
    `${KEY} @Column.text({ nullable: true }) a;`,
    { script: 'CREATE INDEX kept ON bins (length(a) DESC); CREATE INDEX gone ON bins (a, desc)' },
  );
  expect(body).toBe('id INTEGER PRIMARY KEY, a TEXT CHECK (length(a) > 0), CHECK (id > 0)');
  expect(db.query(`SELECT name FROM pragma_index_list('bins')`)).toEqual([['kept']]);
  expect(notes.filter((note) => !note.includes('would be dropped'))).toEqual([
    'The index gone is dropped with its column.',
    `bins loses CHECK (a = '' OR desc), which uses a dropped column.`,
    'bins loses CHECK (bins < id), which uses a dropped column.',
  ]);
});

it('says what it cannot keep', () => {
  const { notes } = rebuilt(
    '(id INTEGER CONSTRAINT pk PRIMARY KEY ON CONFLICT REPLACE, a INT NOT NULL DEFAULT 7)',
    '@Column.int64() id; @Column.text({ primaryKey: true }) a;',
  );
  expect(notes).toContain('bins loses CONSTRAINT pk PRIMARY KEY ON CONFLICT REPLACE, since its key changes.');
  expect(notes).toContain('bins.a loses its default, 7. To keep it, give it to the field.');
});
