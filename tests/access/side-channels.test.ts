// Ways to hidden data that need a schema of their own.
import { expect, it } from 'vitest';
import { Allow, BelongsTo, Column, defineSchema, HasMany, ManyToMany, Protect, Table } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { testPrincipal } from 'cistern-db/testing';
import { errorOf } from '../support/error-of.ts';

const EVE = testPrincipal('eve');

function replyOf(call) {
  try {
    return call();
  } catch (error) {
    return error.code;
  }
}

@Table('teams', { access: { publicRead: true } })
class Team {
  @Column.uint32({ primaryKey: true }) id;
  @HasMany(() => Person, 'favourite_id') fans;
  @ManyToMany(() => Skill, { through: () => Rating }) skills;
}

@Table('people', { indexes: [{ columns: ['office', 'salary', 'score'] }] })
@Allow(['read', 'update'])
class Person {
  @Column.uint32({ primaryKey: true }) id;
  @Column.uint8({ default: 1 }) office;
  @Column.float({ default: 0 }) score;
  @Column.text({ default: '' }) about;
  @Column.json({ nullable: true }) details;
  @Protect('read') @Column.uint32({ nullable: true }) salary;
  @Protect('read') @Column.text({ nullable: true }) diagnosis;
  @Protect('read', { boss: { office: 9 } })
  @Column.uint32({ nullable: true, references: () => Team })
  favourite_id;
  @Column.uint32({ nullable: true, references: () => Person }) boss_id;
  @BelongsTo(() => Person, 'boss_id') boss;
}

@Table('skills', { access: { publicRead: true } })
class Skill {
  @Column.uint32({ primaryKey: true }) id;
  @Column.uint8({ default: 1, index: true }) level;
}

@Table('ratings', { access: { publicRead: true }, indexes: [{ columns: ['team_id', 'mark', 'skill_id'] }] })
class Rating {
  @Column.uint32({ primaryKey: true }) id;
  @Column.uint32({ references: () => Team }) team_id;
  @Column.uint32({ references: () => Skill }) skill_id;
  @Protect('read') @Column.uint8({ nullable: true }) mark;
}

const schema = defineSchema({ Team, people: Person, Skill, Rating });

/** What Eve is told by a database that is filled with each of the secrets. */
const repliesFor = (secrets, fill, ask) =>
  secrets.map((secret) => {
    using db = openDatabase(schema);
    fill(db, secret);
    return replyOf(() => ask(db.as(EVE)));
  });

const ORDERS = [
  [1, 2, 3, 4, 5],
  [1, 2, 4, 3, 5],
];
/** Their sum is 0 in the first order, and 1 in the second. */
const SCORES = [1e300, 1e150, 1, -1e150, -1e300];
const staff = (db, salaries) =>
  db.people.insertMany(salaries.map((salary, id) => ({ id, salary, score: SCORES[id] })));

it("an index on a protected column does not order an update's rows", () => {
  const [first, second] = repliesFor(ORDERS, staff, (db) =>
    db.people.update({ where: { office: 1 }, set: { about: 'x' }, returning: ['id'] }),
  );
  expect(first).toHaveLength(5);
  expect(second).toEqual(first);
});

it.each(['sum', 'avg'])('nor the terms of a %s of floats', (of) => {
  const [first, second] = repliesFor(ORDERS, staff, (db) =>
    db.people.aggregate({ where: { office: 1 }, compute: { total: { [of]: 'score' } } }),
  );
  expect(first).toEqual({ total: expect.any(Number) });
  expect(second).toEqual(first);
});

it('nor the rows that a junction leads to', () => {
  const rate = (db, marks) => {
    db.teams.insert({ id: 1 });
    db.skills.insertMany(marks.map((_, id) => ({ id })));
    db.ratings.insertMany(marks.map((mark, id) => ({ id, team_id: 1, skill_id: id, mark })));
  };
  const [first, second] = repliesFor(ORDERS, rate, (db) =>
    db.teams.get(1, { with: { skills: { where: { level: { gte: 1 } } } } }),
  );
  expect(first.skills).toHaveLength(5);
  expect(second).toEqual(first);
});

it('a condition that can fail is not tried on a row that only a protected key leads to', () => {
  const fill = (db, favourite_id) => {
    db.teams.insertMany([{ id: 1 }, { id: 2 }]);
    db.people.insert({ id: 1, favourite_id });
    db.sql.execute({ text: "UPDATE people SET details = '{'" });
  };
  const where = { details: { hasKey: 'a' } };
  expect(
    repliesFor([1, 2], fill, (db) => db.teams.count({ where: { id: 1, fans: { some: where } } })),
  ).toEqual([0, 0]);
  expect(repliesFor([1, 2], fill, (db) => db.teams.get(1, { with: { fans: { where } } }).fans)).toEqual([
    [],
    [],
  ]);
});

it('nor is it spared a readable row by the order of a protected column', () => {
  @Table('offices', { access: { publicRead: true } })
  class Office {
    @Column.uint32({ primaryKey: true }) id;
    @HasMany(() => Clerk, 'office_id') clerks;
  }
  @Table('clerks', { access: { publicRead: true }, indexes: [{ columns: ['office_id', 'salary'] }] })
  class Clerk {
    @Column.uint32({ primaryKey: true }) id;
    @Column.uint32({ references: () => Office }) office_id;
    @Column.json() details;
    @Protect('read') @Column.uint32({ nullable: true }) salary;
  }
  const replies = [1, 3].map((salary) => {
    using db = openDatabase(defineSchema({ Office, Clerk }));
    db.offices.insert({ id: 1 });
    db.clerks.insertMany([salary, 2].map((salary, id) => ({ id, office_id: 1, details: { a: 1 }, salary })));
    db.sql.execute({ text: "UPDATE clerks SET details = '{' WHERE id = 1" });
    return replyOf(() =>
      db.as(EVE).offices.count({ where: { clerks: { some: { details: { hasKey: 'a' } } } } }),
    );
  });
  expect(replies).toEqual(['INVALID_VALUE', 'INVALID_VALUE']);
});

it('a sum on a protected column is refused before a policy judges its result', () => {
  @Table('bids')
  @Allow('read')
  @Allow('update', { amount: { lt: 100 } })
  class Bid {
    @Column.uint32({ primaryKey: true }) id;
    @Protect('read') @Column.uint8({ nullable: true }) amount;
  }
  const refusals = [10, 90].flatMap((amount) => {
    using db = openDatabase(defineSchema({ Bid }));
    db.bids.insert({ id: 1, amount });
    return ['increment', 'decrement'].map(
      (change) =>
        errorOf(() => db.as(EVE).bids.update({ where: { id: 1 }, [change]: { amount: 50 } })).message,
    );
  });
  expect(new Set(refusals)).toEqual(
    new Set(['bids.amount is hidden from the caller in this row, so it can only be set.']),
  );
});

it("the limit on a row's size does not measure a protected text", () => {
  const longest = (db) => {
    let [fits, fails] = [1_800_000, 1_900_000];
    while (fails - fits > 64) {
      const length = (fits + fails) >> 1;
      const reply = replyOf(() => db.people.update({ where: { id: 1 }, set: { about: 'x'.repeat(length) } }));
      if (reply === 1) fits = length;
      else fails = length;
    }
    return fits;
  };
  const fill = (db, diagnosis) => db.people.insert({ id: 1, diagnosis });
  const [first, second] = repliesFor([null, 'a long illness, '.repeat(20)], fill, longest);
  expect(first).toBeGreaterThan(1_850_000);
  expect(second).toBe(first);
});

it('a row is not brought into sight through what a computed column reads', () => {
  @Table('drafts')
  @Allow('read', { is_public: true })
  @Allow('update')
  class Draft {
    @Column.uint32({ primaryKey: true }) id;
    @Column.text() status;
    @Column.text({ default: '' }) note;
    @Column.text({ computed: 'lower(status)' }) folded;
    @Column.boolean({ computed: "folded = 'published'" }) is_public;
  }
  using db = openDatabase(defineSchema({ Draft }));
  db.drafts.insert({ id: 1, status: 'secret' });
  const update = (set) => replyOf(() => db.as(EVE).drafts.update({ where: { id: 1 }, set }));
  expect([update({ status: 'Published' }), update({ note: 'edited' })]).toEqual(['ACCESS_DENIED', 1]);
});

it('nor through a time that every update moves', () => {
  @Table('drafts')
  @Allow('read', { edited: { gt: new Date('2001-01-01') } })
  @Allow('update')
  class Draft {
    @Column.uint32({ primaryKey: true }) id;
    @Column.text() note;
    @Column.dateTime({ updatedAt: true }) edited;
  }
  using db = openDatabase(defineSchema({ Draft }));
  db.drafts.insert({ id: 1, note: 'old', edited: new Date(0) });
  expect(replyOf(() => db.as(EVE).drafts.update({ where: { id: 1 }, set: { note: 'new' } }))).toBe(
    'ACCESS_DENIED',
  );
});

it('a protected column cannot depend on a computed one, which an update could change unjudged', () => {
  @Table('bids')
  class Bid {
    @Column.uint32({ primaryKey: true }) id;
    @Column.text() status;
    @Column.boolean({ computed: "status = 'closed'" }) is_closed;
    @Protect('read', { is_closed: true }) @Column.uint32({ nullable: true }) amount;
  }
  expect(() => defineSchema({ Bid })).toThrow('cannot name is_closed, which is computed');
});
