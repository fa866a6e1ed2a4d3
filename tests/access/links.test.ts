// A many-to-many load leaves out a junction's policy only where its parent's implies it.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Allow, BelongsTo, caller, Column, defineSchema, ManyToMany, Principal, Table } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { testPrincipal } from 'cistern-db/testing';
import { principalOf } from '../../packages/database/src/access/caller.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';

const [EVE, OTHER] = [testPrincipal('eve'), testPrincipal('other')];
const allowing = (policies) => (target, context) => {
  for (const [filter, options] of policies) Allow('read', filter, options)(target, context);
};

/** Page 1 is Eve's, page 2 is open, and page 3 is neither. Each links to every page. */
function open(ofPages, ofLinks) {
  @Table('pages')
  @allowing(ofPages)
  class Page {
    @Column.uint32({ primaryKey: true }) id;
    @Column.principal() keeper;
    @Column.boolean() is_open;
    @ManyToMany(() => Page, { through: () => Link, from: 'from_id', to: 'to_id' }) targets;
  }
  @Table('links', { primaryKey: ['from_id', 'to_id'] })
  @allowing(ofLinks)
  class Link {
    @Column.uint32({ references: () => Page }) from_id;
    @Column.uint32({ references: () => Page }) to_id;
    @BelongsTo(() => Page, 'from_id') source;
    @BelongsTo(() => Page, 'to_id') target;
  }
  const db = openDatabase(defineSchema({ Page, Link }));
  const ids = [3, 2, 1];
  db.pages.insertMany(ids.map((id) => ({ id, keeper: id === 1 ? EVE : OTHER, is_open: id === 2 })));
  db.links.insertMany(ids.flatMap((from_id) => ids.map((to_id) => ({ from_id, to_id }))));
  return db;
}

const [own, isOpen, isShut] = [{ keeper: caller }, { is_open: true }, { is_open: false }];
const anonymous = { anonymous: true };
const LOAD = { columns: ['id'], with: { targets: { columns: ['id'] } } };

it.each([
  ['the same policy', [[own]], [[{ source: own }]], true],
  ['each of two', [[own], [isOpen]], [[{ source: isOpen }], [{ source: own }]], true],
  ['one of two', [[own], [isOpen]], [[{ source: own }]], false],
  ['another value', [[isOpen]], [[{ source: isShut }]], false],
  ['a further condition', [[own]], [[{ source: { ...own, ...isOpen } }]], false],
  ['a condition beside it', [[own]], [[{ source: own, to_id: 2 }]], false],
  ['the other end', [[own]], [[{ target: own }]], false],
  ['its opposite', [[own]], [[{ not: { source: own } }]], false],
  ['a parent that anyone reads', [[{}]], [[{ source: own }]], false],
  [
    'a policy that is not for anonymous callers',
    [[isOpen, anonymous]],
    [[{ source: isOpen }], [{ source: isShut }, anonymous]],
    false,
    Principal.anonymous(),
  ],
])('a load shows just the links that can be read: %s', (_, ofPages, ofLinks, isImplied, reader = EVE) => {
  using db = open(ofPages, ofLinks);
  const as = db.as(reader);
  const [pages, links] = [as.pages.select().map(({ id }) => id), as.links.select()];
  const targetsOf = (from) =>
    pages.filter((id) => links.some(({ from_id, to_id }) => from_id === from && to_id === id));
  expect(as.pages.select(LOAD)).toEqual(
    pages.map((id) => ({ id, targets: targetsOf(id).map((id) => ({ id })) })),
  );
  expect(as.explain((b) => b.pages.select(LOAD)).sql.includes('_policy_')).toBe(!isImplied);
});

it('rows that a collated key links come in the order of that key', () => {
  @Table('tags')
  class Tag {
    @Column.text({ primaryKey: true }) name;
    @ManyToMany(() => Tag, { through: () => Pair, from: 'first', to: 'second' }) others;
  }
  @Table('pairs', { primaryKey: ['first', 'second'] })
  class Pair {
    @Column.text({ references: () => Tag }) first;
    @Column.text({ references: () => Tag }) second;
  }
  const schema = defineSchema({ Tag, Pair });
  const migrations = mkdtempSync(join(tmpdir(), 'cistern-links-'));
  onTestFinished(() => rmSync(migrations, { recursive: true }));
  const sql = generateMigration(schema, []).sql.replace('PRIMARY KEY', 'COLLATE NOCASE PRIMARY KEY');
  writeFileSync(join(migrations, '001_schema.sql'), sql);
  using db = openDatabase(schema, { migrations });
  db.tags.insertMany([{ name: 'a' }, { name: 'B' }]);
  db.pairs.insertMany(['a', 'B'].map((second) => ({ first: 'a', second })));
  expect(db.tags.get('a', { with: { others: true } }).others).toEqual([{ name: 'a' }, { name: 'B' }]);
});

it("a caller's principal is read at every length", () => {
  for (let length = 0; length <= 29; length++) {
    const principal = Principal.fromUint8Array(Uint8Array.from({ length }, (_, at) => (255 - at * 37) & 255));
    expect(principalOf({ id: principal.toHex().toLowerCase() })).toEqual(principal);
  }
});
