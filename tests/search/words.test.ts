import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Principal } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkMigrations } from '../../packages/migrate/src/check.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { classes, files } from '../migrations/support.ts';
import { folderWith } from '../support/folders.ts';
import { idsOf } from '../support/lists.ts';
import { plainRows, PlainSqlite } from '../support/stable-memory.ts';
import { migrated, withEachIndex } from './support.ts';

const schema = classes(`@Table('docs') class Doc {
  @Column.int32({ primaryKey: true }) id;
  @Column.text({ search: true, nullable: true }) body;
}`);
const [[, FOLDED], [, UNFOLDED]] = withEachIndex(schema);
const db = openDatabase(schema);
const wordsOf = (text) => db.sql.query`SELECT cistern_words(${text}) AS words`[0].words;

/** Whether the search finds the text, which must not depend on the normal form of either. */
function finds(search, body) {
  const forms = (text) => [text, text.normalize('NFC'), text.normalize('NFD')];
  db.docs.delete({ all: true });
  db.docs.insertMany(forms(body).map((form, id) => ({ id, body: form })));
  const counts = [...new Set(forms(search).map((form) => db.docs.count({ search: form })))];
  expect([[0], [3]]).toContainEqual(counts);
  return counts[0] === 3;
}

it.each([
  ['pho', 'Phở bò'],
  ['DUONG', 'đường'],
  ['θαλασσα', 'ΘΆΛΑΣΣΑ'],
  ['οδοσ', 'ὁδός'],
  ['ωδη', 'ᾠδή'],
  ['wroclaw', 'WROCŁAW'],
  ['strasse', 'Straße'],
  ['STRAẞE', 'strasse'],
  ['istanbul', 'İSTANBUL'],
  ['ISPARTA', 'ısparta'],
  ['smorrebrod aero oeuvre', 'Smørrebrød, Ærø, œuvre'],
  ['office 42', 'ｏﬃce ４２'],
  ['cooperate', 'co\u00adoperate'],
  ['МОЙ', 'мой'],
  ['ガス', 'ｶﾞｽ'],
  ['مرحبا', 'مَرْحَبًا'],
  ['احمد اسلام امن', 'أحمد إسلام آمن'],
  ['كتاب', 'كتـــاب'],
  ['שלום', 'שָׁלוֹם'],
  ['2024 1403 59 70', '٢٠٢٤ ۱۴۰۳ ५९ ๗๐'],
  ['한국어', '한국어 사전'],
])('takes %s and %s for the same', (plain, written) => {
  expect(finds(plain, written)).toBe(true);
  expect(finds(written.replace(/ (bò|사전)/, ''), plain)).toBe(true);
});

it.each([
  ['party', '🥳party'],
  ['party', '❤️party👨‍👩‍👧'],
  ['info', 'ℹ️info'],
  ['acme', 'Acme™'],
  ['hopper', 'Grace\0Hopper'],
  ['北京', '我爱北京天安门'],
  ['爱', '我爱北京天安门'],
  ['天安门 北京', '我爱北京天安门'],
  ['北京天安门', '北京\n天安门'],
  ['タワー', '東京タワーに行きました。'],
  ['𠮷野', '𠮷野家'],
  ['iphone', '新iPhone手机'],
  ['iPhone手机', '新 iPhone 手机'],
  ['ข้าว', 'ฉันกินข้าวแล้ว'],
  ['किताब', 'यह किताब है'],
  ['ספר', 'בֵּית־סֵפֶר'],
  ['م\u0651\u064eد', 'م\u064e\u0651د'],
])('finds %s in %s', (search, body) => expect(finds(search, body)).toBe(true));

it.each([
  ['мои', 'мой'],
  ['все', 'всё'],
  ['कल', 'काल'],
  ['कुल', 'कील'],
  ['क', 'किताब'],
  ['ขาว', 'ข้าว'],
  ['ไม่', 'ไม้'],
  ['かき', 'かぎ'],
  ['ハン', 'パン'],
  ['バン', 'パン'],
  ['하', '한'],
  ['20', '٢٠٢٤'],
  ['京北', '北京'],
  ['京都', '東京。都内'],
  ['北门', '北京天安门'],
  ['caf', 'café'],
  ['🥳', '🥳party'],
  ['·', '東京。都内'],
])('does not find %s in %s', (search, body) => expect(finds(search, body)).toBe(false));

it('highlights a word with the vowel signs that the search left out', () => {
  db.docs.delete({ all: true });
  db.docs.insert({ id: 1, body: 'كِتَابٌ جديد' });
  expect(db.docs.first({ search: { text: 'كت', prefix: true }, highlight: ['body'] }).body).toEqual([
    { text: 'كِتَابٌ', isMatch: true },
    { text: ' جديد', isMatch: false },
  ]);
});

describe('cistern_words', () => {
  // Later releases of Unicode add characters to other blocks.
  const BLOCKS = [
    [0x80, 0x7ff],
    [0x900, 0xbff],
    [0xd00, 0x11ff],
    [0x1e00, 0x2bff],
    [0x3000, 0x33ff],
    [0xac00, 0xad00],
    [0xf900, 0xffef],
    [0x1d100, 0x1d7ff],
    [0x2f800, 0x2fa1d],
  ];
  const characters = BLOCKS.flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, i) => String.fromCodePoint(first + i)),
  );
  const expectSameWords = (texts, change) =>
    expect(wordsOf(texts.map(change).join(' x ')).split(' x ')).toEqual(
      wordsOf(texts.join(' x ')).split(' x '),
    );

  it.each(['NFC', 'NFD'])('gives the same for each character in %s', (form) => {
    for (const before of ['', 'a', 'я', '字'])
      expectSameWords(
        characters.map((character) => `${before}${character}b`),
        (text) => text.normalize(form),
      );
  });

  it('gives the same for both cases of each letter', () => {
    // The capital of an iota subscript is a whole letter, and that of ŉ starts with an apostrophe.
    const letters = characters.filter(
      (letter) => /\p{L}/u.test(letter) && !/[\u0345ŉ]/.test(letter.normalize('NFD')),
    );
    expectSameWords(letters, (letter) => letter.toUpperCase());
    expectSameWords(letters, (letter) => letter.toLowerCase());
  });

  it('gives the same for any order of marks that Unicode takes for the same', () => {
    const unit = fc.constantFrom(
      ...characters.filter((mark) => /\p{M}/u.test(mark)),
      ...Array.from('aяक ب각가각'.repeat(12)),
    );
    expectSameWords(fc.sample(fc.string({ unit, maxLength: 8 }), { seed: 1, numRuns: 3000 }), (text) =>
      text.normalize('NFD'),
    );
  });

  it('takes any value', () => {
    expect([null, '', 12n, Uint8Array.of(0x41, 0xff, 0x42, 0xe2, 0x82)].map(wordsOf)).toEqual([
      null,
      '',
      '12',
      'a b',
    ]);
    expect(wordsOf(`я${'\u0301'.repeat(100)}`)).toHaveLength(101);
  });
});

describe.each(withEachIndex(schema))('%s', (_, tables) => {
  it('takes any text as a search, and selects what it counts', () => {
    const { db } = migrated(schema, tables);
    db.docs.insert({ id: 1, body: 'a near 字' });
    const parts = [
      'AND',
      'OR',
      'NOT',
      'NEAR/2',
      'body:',
      'ＡＮＤ',
      ...Array.from(' a字"＂“*＊()（-^:\0\u0301…½ﷺ🥳'),
    ];
    const texts = fc.sample(fc.string({ unit: fc.constantFrom(...parts) }), { seed: 2, numRuns: 300 });
    const longest = ['a ', 'ﷺ', '½', '字', '字。', 'a字', '(', 'ゟ,'].map((part) =>
      part.repeat(2000).slice(0, 2000),
    );
    for (const text of [...texts, ...longest]) {
      for (const search of [false, true].map((prefix) => ({ text, prefix }))) {
        const ids = idsOf(db.docs.select({ search, highlight: ['body'] }));
        expect(ids, text).toEqual(db.docs.count({ search }) === 1 ? [1] : []);
      }
    }
  });

  it('passes the check of migrations', () => expect(checkMigrations(schema, files(tables))).toEqual([]));
});

it('offers to rebuild an index of the first release, which works until then', () => {
  const first = `${UNFOLDED} INSERT INTO docs VALUES (1, 'Café Wrocław 北京市'), (2, NULL);`;
  const found = ({ db }) => ['cafe', 'wroclaw', '北京'].map((search) => db.docs.exists({ search }));
  expect(found(migrated(schema, first))).toEqual([true, false, false]);

  const { sql, notes } = generateMigration(schema, files(first));
  expect(notes).toEqual([expect.stringMatching(/^docs_search is made anew/)]);
  const rebuilt = migrated(schema, first, sql);
  expect(found(rebuilt)).toEqual([true, true, true]);
  expect(generateMigration(schema, files(first, sql)).sql).toBe('');
  // This also has plain SQLite check the whole file.
  expect(plainRows(rebuilt.file(), "SELECT docid FROM docs_search WHERE body MATCH 'wroclaw'")).toEqual([
    [1],
  ]);
});

it('folds the text that plain SQLite has written to the file', () => {
  const script = `${FOLDED} INSERT INTO docs VALUES (1, 'old'), (2, 'kept')`;
  const plain = new PlainSqlite(migrated(schema, script).file());
  plain.exec(
    "UPDATE docs SET body = 'Phở 北京' WHERE id = 1; INSERT INTO docs VALUES (3, NULL), (4, 'Łódź')",
  );
  const root = folderWith({ 'migrations/1_step.sql': script });
  const file = join(root, 'edited.sqlite');
  writeFileSync(file, plain.export());
  using edited = openDatabase(schema, { file, migrations: join(root, 'migrations') });
  expect(edited.sql.query`SELECT body FROM docs_search ORDER BY docid`.map(({ body }) => body)).toEqual([
    'pho 北 京',
    'kept',
    null,
    'lodz',
  ]);
});

it("leaves every other printf to SQLite's own", () => {
  const values = ['NULL', "''", "'é''s'", '2.5', '9007199254740993', "x'41'", "x''", 'zeroblob(2)'];
  const formats = [
    'NULL',
    '12',
    ...['', '%s', '%!5s ¶', '%Q', '%,d', '%.3f', '%s ¶unfolded '].map((format) => `'${format}'`),
  ];
  const calls = formats.flatMap((format) => values.map((value) => `printf(${format}, ${value})`));
  const text = `SELECT json_array(${calls.join()}) AS results`;
  expect(db.sql.query({ text })[0].results).toBe(new PlainSqlite().exec(text)[0].values[0][0]);
  expect(() => db.sql.query`SELECT printf('%s', abs(-9223372036854775807 - 1))`).toThrow(/overflow/);
});

it('indexes what a trigger of the table has made of a row', () => {
  const signing = `CREATE TRIGGER signed AFTER INSERT ON docs BEGIN UPDATE docs SET body = 'signed' WHERE id = new.id; END`;
  const { db } = migrated(schema, FOLDED, signing);
  db.docs.insert({ id: 1, body: 'draft' });
  expect(['draft', 'signed'].map((search) => db.docs.count({ search }))).toEqual([0, 1]);
});

it('indexes a table that is named as the row of a trigger is', () => {
  using named = openDatabase(
    classes(
      `@Table('news', { storedName: 'new' }) class New { @Column.int32({ primaryKey: true }) id; @Column.text({ search: true }) body; }`,
    ),
  );
  named.news.insertMany(['one', 'two'].map((body, id) => ({ id, body })));
  expect(idsOf(named.news.select({ search: 'two' }))).toEqual([1]);
});

// FTS4 leaves a very common word out of its look-up, and tests each row for it instead.
it('agrees with a plain scan on a table with very common words, for an owner too', () => {
  using owned = openDatabase(
    classes(`@Table('docs') class Doc {
      @Column.int32({ primaryKey: true }) id;
      @Column.principal({ owner: true }) owner;
      @Column.text({ search: true }) body;
    }`),
  );
  const owner = Principal.fromHex('01');
  const body = (id) => `${'the 的 '.repeat(id % 7 === 0 ? 0 : 40)}w${id % 500} ${id % 3 ? '目的' : '的目'}`;
  const rows = Array.from({ length: 1500 }, (_, id) => ({ id, owner, body: body(id) }));
  owned.docs.insertMany(rows);
  for (const search of ['the w7', 'w7 目的', 'the w8 的目 的']) {
    const holds = (row) =>
      search.split(' ').every((word) => row.body.includes(/^w/.test(word) ? `${word} ` : word));
    for (const { docs } of [owned, owned.as(owner)])
      expect(idsOf(docs.select({ search })).sort((a, b) => a - b)).toEqual(idsOf(rows.filter(holds)));
  }
});
