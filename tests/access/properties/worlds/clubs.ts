// A schema with every form of key and relation, under random policies, in this process.
import { Allow, BelongsTo, Column, defineSchema, HasMany, ManyToMany, Protect, Table } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { times } from '../../../support/lists.ts';
import { Filters } from '../generate/filters.ts';
import { ANONYMOUS, PEOPLE, worldOf } from './world.ts';

function schemaWith(rules) {
  const Allowed = (table) => (target, context) => {
    for (const allowance of rules[table]?.allow ?? []) Allow(...allowance)(target, context);
  };
  const Protected = (table) => (target, context) => {
    for (const [right, filter] of Object.entries(rules[table]?.protect[context.name] ?? {}))
      Protect(right, filter)(target, context);
  };
  const nullable = true;

  @Table('clubs', { indexes: [{ columns: ['founder', 'fee'] }] })
  @Allowed('clubs')
  class Club {
    @Column.uint32({ primaryKey: true }) id;
    @Protected('clubs') @Column.principal({ nullable }) founder;
    @Protected('clubs') @Column.decimal({ nullable, precision: 6, scale: 2 }) fee;
    @Protected('clubs') @Column.dateTime({ nullable, index: true }) opened;
    @Protected('clubs') @Column.json({ nullable }) settings;
    @HasMany(() => Seat, 'club_id') seats;
    @HasMany(() => Paper, 'club_id') papers;
  }

  @Table('seats', { primaryKey: ['club_id', 'user'], indexes: [{ columns: ['club_id', 'pay'] }] })
  @Allowed('seats')
  class Seat {
    @Column.uint32({ references: () => Club, onDelete: 'cascade' }) club_id;
    @Column.principal() user;
    @Protected('seats') @Column.oneOf(['admin', 'member'], { default: 'member' }) role;
    @Protected('seats') @Column.uint8({ nullable }) pay;
    @Protected('seats') @Column.json({ nullable }) notes;
    @BelongsTo(() => Club, 'club_id') club;
    @HasMany(() => Paper, ['seat_club', 'seat_user']) papers;
  }

  @Table('papers', {
    indexes: [
      { columns: ['club_id', 'stars'] },
      { columns: ['club_id', 'title'], unique: true, where: 'scan IS NULL' },
    ],
    foreignKeys: [{ columns: ['seat_club', 'seat_user'], references: () => Seat }],
  })
  @Allowed('papers')
  class Paper {
    @Column.uint32({ primaryKey: true }) id;
    @Protected('papers') @Column.uint32({ nullable, references: () => Club, onDelete: 'setNull' }) club_id;
    @Protected('papers') @Column.uint32({ nullable, references: () => Paper, onDelete: 'cascade' }) parent_id;
    @Protected('papers') @Column.uint32({ nullable }) seat_club;
    @Protected('papers') @Column.principal({ nullable }) seat_user;
    @Column.text({ search: true }) title;
    @Protected('papers') @Column.text({ nullable, search: true }) body;
    @Protected('papers') @Column.text({ nullable, unique: true }) code;
    @Protected('papers') @Column.uint8({ nullable }) stars;
    @Protected('papers') @Column.blob({ nullable }) scan;
    @Protected('papers') @Column.json({ nullable }) notes;
    @BelongsTo(() => Club, 'club_id') club;
    @BelongsTo(() => Paper, 'parent_id') parent;
    @HasMany(() => Paper, 'parent_id') replies;
    @BelongsTo(() => Seat, ['seat_club', 'seat_user']) seat;
    @ManyToMany(() => Tag, { through: () => Tagging }) tags;
  }

  @Table('tags')
  @Allowed('tags')
  class Tag {
    @Column.text({ primaryKey: true }) name;
    @Protected('tags') @Column.principal({ nullable }) keeper;
    @Protected('tags') @Column.dateTime({ nullable, index: true, storage: 'iso' }) since;
    @ManyToMany(() => Paper, { through: () => Tagging }) papers;
  }

  @Table('taggings', { primaryKey: ['tag_name', 'paper_id'], indexes: [{ columns: ['paper_id', 'weight'] }] })
  @Allowed('taggings')
  class Tagging {
    @Column.uint32({ references: () => Paper, onDelete: 'cascade' }) paper_id;
    @Column.text({ references: () => Tag }) tag_name;
    @Protected('taggings') @Column.uint8({ nullable }) weight;
    @BelongsTo(() => Paper, 'paper_id') paper;
    @BelongsTo(() => Tag, 'tag_name') tag;
  }

  return defineSchema({ Club, Seat, Paper, Tag, Tagging });
}

const CLUBS = [1, 2, 3, 4];
const PAPERS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const TAGS = ['red', 'fox', 'den', 'red fox'];

const SETTINGS = {
  domains: {
    'clubs.id': CLUBS,
    'seats.club_id': CLUBS,
    'papers.club_id': CLUBS,
    'papers.seat_club': CLUBS,
    'papers.id': PAPERS,
    'papers.parent_id': PAPERS,
    'taggings.paper_id': PAPERS,
    'tags.name': TAGS,
    'taggings.tag_name': TAGS,
  },
  weights: { clubs: 2, seats: 3, papers: 5, tags: 1, taggings: 1 },
  breakable: 'notes',
};

const unruled = worldOf({ ...SETTINGS, schema: schemaWith({}) });

function randomRules(random, table) {
  const filters = new Filters(unruled, random, true);
  const policy = () => filters.filter(table, 1 + random.below(3));
  const allow = ['read', 'insert', 'update', 'delete'].flatMap((right) =>
    times(random.pick([0, 1, 1, 1, 1, 2, 2, 2, 2, 3]), () => [
      [right],
      random.chance(0.15) ? {} : policy(),
      { anonymous: right === 'read' && random.chance(0.6) },
    ]),
  );
  const protect = {};
  for (const { name, nullable, default: fallback } of table.columns) {
    if (!nullable && !fallback) continue;
    const rights = Object.entries({ read: nullable ? 0.3 : 0, insert: 0.08, update: 0.1 });
    const chosen = rights.filter(([, probability]) => random.chance(probability));
    protect[name] = Object.fromEntries(
      chosen.map(([right]) => [right, random.chance(0.25) ? { or: [] } : policy()]),
    );
  }
  return { allow, protect };
}

export function clubsWorld(random) {
  const rules = Object.fromEntries(unruled.tables.map((table) => [table.name, randomRules(random, table)]));
  const schema = schemaWith(rules);
  const root = openDatabase(schema);
  return worldOf({
    ...SETTINGS,
    schema,
    rules,
    root,
    clientOf: ({ principal }) => root.as(principal),
    chooseCaller: (choice) => choice.pick([...PEOPLE, ...PEOPLE, ANONYMOUS]),
  });
}
