import { describe, expect, it } from 'vitest';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { classes } from '../migrations/support.ts';
import { plainRows } from '../support/stable-memory.ts';
import { migrated, withEachIndex } from './support.ts';

const schema = classes(`
  @Table('docs') class Doc {
    @Column.int32({ primaryKey: true }) id;
    @Column.text({ unique: true }) slug;
    @Column.text({ search: true }) body;
  }
  @Table('folders') class Folder { @Column.int32({ primaryKey: true }) id; }
  @Table('drafts') class Draft {
    @Column.int32({ primaryKey: true }) id;
    @Column.int32({ references: () => Folder, onDelete: 'cascade' }) folder_id;
  }`);

const ROWS = `INSERT INTO docs VALUES (1, 'a', 'apple'), (2, 'b', 'plum');
  INSERT INTO folders VALUES (1); INSERT INTO drafts VALUES (1, 1);`;

/** What a trigger does, and then the rows that hold each word. */
const ACTIONS = [
  ["REPLACE INTO docs VALUES (1, 'a', 'pear')", { apple: [], pear: [1], plum: [2] }],
  [
    `INSERT OR /* quietly */ REPLACE INTO "DOCS" VALUES (3, 'a', 'pear')`,
    { apple: [], pear: [3], plum: [2] },
  ],
  ["UPDATE OR REPLACE [docs] SET slug = 'a' WHERE id = 2", { apple: [], plum: [2] }],
  ["UPDATE OR IGNORE docs SET slug = 'a', body = 'pear' WHERE id = 2", { apple: [1], pear: [], plum: [2] }],
  // Its clause reaches the plain INSERT of the relay's trigger.
  ['REPLACE INTO relay VALUES (3)', { apple: [], pear: [3], plum: [2] }],
];

const RELAY = `CREATE TABLE relay (id);
  CREATE TRIGGER relayed AFTER INSERT ON relay BEGIN INSERT INTO docs VALUES (new.id, 'a', 'pear'); END;`;
const onDelete = (action) => `CREATE TRIGGER publié AFTER DELETE ON drafts BEGIN ${action}; END;`;

describe.each(withEachIndex(schema))('%s', (_, tables) => {
  const open = (...scripts) => migrated(schema, tables + ROWS + RELAY, ...scripts);

  /** Asks the index itself, since a search would hide the words of a row that is gone. */
  function expectWords({ file }, words) {
    const bytes = file();
    for (const [word, ids] of Object.entries(words))
      expect(plainRows(bytes, `SELECT docid FROM docs_search WHERE body MATCH '${word}'`).flat()).toEqual(
        ids,
      );
  }

  it.each(ACTIONS)('stays in step when a trigger runs %s', (action, words) => {
    const opened = open(onDelete(action));
    opened.db.drafts.delete({ where: { id: 1 } });
    expectWords(opened, words);
  });

  const [replace, replaced] = ACTIONS[1];

  it.each([
    ['a typed cascade', (db) => db.folders.delete({ where: { id: 1 } })],
    ['a transaction', (db) => db.transaction((tx) => tx.drafts.delete({ where: { id: 1 } }))],
    ['a raw write', (db) => db.sql.execute`DELETE FROM drafts`.count],
    ["a foreign key's action", (db) => db.sql.execute`DELETE FROM folders`.count],
  ])('stays in step when %s fires a REPLACE', (_, write) => {
    const opened = open(onDelete(replace));
    expect(write(opened.db)).toBeGreaterThan(0);
    expectWords(opened, replaced);
  });

  it.each(['DELETE FROM drafts', 'DELETE FROM drafts; DROP TRIGGER publié'])(
    'stays in step after the migration %s',
    (script) => expectWords(open(onDelete(replace), script), replaced),
  );

  it("stays in step when a raw statement's own REPLACE reaches it through a trigger", () => {
    const opened = open();
    opened.db.sql.execute({ text: 'REPLACE INTO relay VALUES (3)' });
    expectWords(opened, { apple: [], pear: [3] });
  });

  it("stays in step when a trigger meets the table's own ON CONFLICT REPLACE", () => {
    const replacing = tables.replace('PRIMARY KEY', '$& ON CONFLICT REPLACE');
    const opened = migrated(schema, replacing + ROWS + onDelete("INSERT INTO docs VALUES (1, 'c', 'pear')"));
    opened.db.drafts.delete({ all: true });
    expectWords(opened, { apple: [], pear: [1] });
  });

  it('is not repaired after a write that cannot damage it', () => {
    const tally = `CREATE TABLE tally (id PRIMARY KEY);
      CREATE TRIGGER tallied AFTER INSERT ON docs BEGIN REPLACE INTO tally VALUES (1); END;`;
    // A repair would take this word away.
    const stray = "INSERT INTO docs_search (docid, body) VALUES (9, 'stray');";
    const { db } = open(
      tally + onDelete(ACTIONS[0][0]),
      `CREATE TRIGGER strayed AFTER INSERT ON folders BEGIN ${stray} END`,
    );
    db.folders.insert({ id: 2 });
    db.docs.insert({ id: 5, slug: 'e', body: 'fig' });
    db.drafts.insert({ id: 2, folder_id: 1 });
    expect(db.sql.query`SELECT docid FROM docs_search WHERE body MATCH 'stray'`).toEqual([{ docid: 9n }]);
  });

  it.each([
    'DELETE FROM docs_search',
    'DELETE FROM main."DOCS_search" WHERE docid = 1',
    "INSERT INTO docs_search (docid, body) VALUES (1, 'stray')",
    "WITH x AS (SELECT 1) UPDATE docs_search SET body = 'stray'",
    "INSERT INTO docs_search (docs_search) VALUES ('rebuild')",
  ])('refuses %s', (text) => {
    const opened = open();
    expect(() => opened.db.sql.execute({ text })).toThrow(/docs_search is the full-text index of docs/);
    expectWords(opened, { apple: [1], stray: [] });
  });

  it("lets a full-text table of one's own be written", () => {
    const { db } = open('CREATE VIRTUAL TABLE mine USING fts4 (body)');
    db.sql.execute({ text: 'INSERT INTO mine SELECT body FROM docs' });
    expect(db.sql.query`SELECT body FROM mine WHERE mine MATCH 'plum'`).toEqual([{ body: 'plum' }]);
  });
});

it.each(['_acl', 'sqlite_master'])('raw SQL does not read %s through a full-text table', (content) => {
  const index = `CREATE VIRTUAL TABLE spy USING fts4 (content=${content});
    CREATE VIRTUAL TABLE spy_words USING fts4aux (spy)`;
  const { db } = migrated(schema, generateMigration(schema, []).sql, index);
  for (const text of ['SELECT * FROM spy', 'SELECT * FROM spy_words']) {
    expect(() => db.sql.query({ text })).toThrow(/internal tables/);
    expect(() => db.sql.execute({ text })).toThrow(/internal tables/);
  }
});
