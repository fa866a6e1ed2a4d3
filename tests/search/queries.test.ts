import { openDatabase } from 'cistern-db/node';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { classes } from '../migrations/support.ts';
import { idsOf } from '../support/lists.ts';
import { bracketed, migrated, withEachIndex } from './support.ts';

const schema = classes(`
  @Table('racks') class Rack {
    @Column.int32({ primaryKey: true }) id;
    @Column.text({ default: '' }) search;
    @HasMany(() => Doc, 'rack_id') docs;
  }
  @Table('docs') class Doc {
    @Column.int32({ primaryKey: true }) id;
    @Column.int32({ references: () => Rack, onDelete: 'cascade' }) rack_id;
    @Column.text({ search: true, nullable: true }) body;
    @Column.text({ default: '' }) remark;
    @BelongsTo(() => Rack, 'rack_id') rack;
  }`);

const RACKS = [1, 2, 3, 4].map((id) => ({ id }));

describe.each(withEachIndex(schema))('with %s', (_, tables) => {
  it('searches, filters and highlights as a plain model does', () => {
    const { db } = migrated(schema, tables);
    db.racks.insertMany(RACKS);
    const words = fc.array(fc.constantFrom('a', 'ab', 'abc', 'b', 'ba', 'or'), { maxLength: 3 });
    const rows = fc.array(fc.record({ rack_id: fc.integer({ min: 1, max: 3 }), words }), { maxLength: 6 });
    const property = fc.property(rows, words, fc.boolean(), (given, sought, prefix) => {
      const docs = given.map((doc, id) => ({ ...doc, id }));
      db.docs.delete({ all: true });
      db.docs.insertMany(docs.map(({ id, rack_id, words }) => ({ id, rack_id, body: words.join(', ') })));
      const search = { text: sought.join(' ').toUpperCase(), prefix };
      const fits = (word, term) => (prefix ? word.startsWith(term) : word === term);
      const isFound = (doc) =>
        sought.length > 0 && sought.every((term) => doc.words.some((word) => fits(word, term)));
      const marked = (doc) =>
        doc.words.map((word) => (sought.some((term) => fits(word, term)) ? `[${word}]` : word)).join(', ');
      const found = docs.filter(isFound);

      const read = db.docs.select({ search, highlight: ['body'], orderBy: { id: 'asc' }, limit: 10 });
      expect(read.map(({ body }) => bracketed(body))).toEqual(found.map(marked));
      expect([db.docs.count({ search }), db.docs.count({ where: { not: { search } } })]).toEqual([
        found.length,
        docs.length - found.length,
      ]);
      const on = ({ id }) => docs.filter(({ rack_id }) => rack_id === id);
      const quantifiers = {
        some: (rack) => on(rack).some(isFound),
        every: (rack) => on(rack).every(isFound),
        none: (rack) => !on(rack).some(isFound),
      };
      for (const [quantifier, holds] of Object.entries(quantifiers)) {
        const racks = db.racks.select({ where: { docs: { [quantifier]: { search } } } });
        expect(idsOf(racks)).toEqual(idsOf(RACKS.filter(holds)));
      }
      expect(db.docs.update({ where: { search }, set: { body: 'gone' } })).toBe(found.length);
      expect(db.docs.delete({ where: { search: 'gone' } })).toBe(found.length);
    });
    fc.assert(property, { seed: 3, numRuns: 80 });
  });
});

describe('highlight', () => {
  const db = openDatabase(schema);
  db.racks.insertMany(RACKS);
  const holding = (...bodies) => {
    db.docs.delete({ all: true });
    db.docs.insertMany(bodies.map((body, id) => ({ id, rack_id: 1, body })));
  };

  it.each([
    ['pho', '🥳[Phở]! [pho\u031b\u0309] phone'],
    ['strasse', '<b>[Straße]</b> "\\\n\0'],
    ['北京 京天', '我爱[北京天]安门，北。京'],
    ['iphone手机', '新[iPhone 手机]壳 iphone'],
    ['ข้าว', 'กิน[ข้าว]ขาว'],
    [{ text: 'sta 한', prefix: true }, '[Stable] unstable [한국어]'],
  ])('shows %j in %s', (search, expected) => {
    holding(expected.replace(/[[\]]/g, ''));
    expect(bracketed(db.docs.first({ search, highlight: ['body'] }).body)).toBe(expected);
  });

  it('keeps the type of a row when there is no search', () => {
    holding('rain', '', null);
    expect(db.docs.select({ highlight: ['body'] }).map(({ body }) => body)).toEqual([
      [{ text: 'rain', isMatch: false }],
      [],
      null,
    ]);
  });

  it('works in a relation, and in pages that are ordered by the column', () => {
    holding('z rain', 'rain rain', 'dry');
    const options = { search: 'rain', highlight: ['body'] };
    const { docs } = db.racks.get(1, { with: { docs: { ...options, limit: 5 } } });
    expect(docs.map(({ body }) => bracketed(body))).toEqual(['[rain] [rain]', 'z [rain]']);
    const page = (after) => db.docs.page({ ...options, orderBy: { body: 'desc' }, limit: 1, after });
    const first = page();
    expect([first, page(first.next)].map(({ rows }) => bracketed(rows[0].body))).toEqual([
      'z [rain]',
      '[rain] [rain]',
    ]);
  });

  it.each([
    [/remark is not one/, () => db.docs.select({ search: 'a', highlight: ['remark'] })],
    [/body is not one/, () => db.docs.select({ search: 'a', columns: ['id'], highlight: ['body'] })],
    [/"prefixes"/, () => db.docs.select({ search: { text: 'a', prefixes: true } })],
    [/search/, () => db.docs.select({ where: { search: undefined } })],
    [/all: true/, () => db.docs.delete({ where: { not: { search: ' ' } } })],
  ])('names the mistake %s', (message, call) => expect(call).toThrow(message));

  it('leaves the name search to a column that has it', () => {
    holding('rain');
    expect(db.docs.count({ where: { rack: { search: '' } } })).toBe(1);
  });
});

it('refuses a search in a policy', () => {
  const source = `@Table('docs') @Allow('read', { not: { search: 'secret' } })
    class Doc { @Column.int32({ primaryKey: true }) id; @Column.text({ search: true }) body; }`;
  expect(() => classes(source)).toThrow(/A policy cannot search/);
});
