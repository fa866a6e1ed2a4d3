// An order by a related row is a join, and a computed value is a subquery. Either way a read stays one statement.
import { BelongsTo, Column, defineSchema, HasMany, Table, type Many, type One } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { describe, expect, test } from 'vitest';
import { granted, sqlOf, stranger } from './support.ts';

const columns = ['id'];
const noteCount = { count: 'notes' };

test('a parent that every row has is joined, so that its index can lead', () => {
  expect(sqlOf((b) => b.notes.select({ columns, orderBy: { user: { name: 'asc', age: 'desc' } } })))
    .toMatchInlineSnapshot(`
    "
    SELECT notes_0.id
      FROM notes AS notes_0 JOIN users AS users_0_order1 ON users_0_order1.id = notes_0.user_id
      ORDER BY users_0_order1.name, users_0_order1.age DESC, notes_0.id DESC
    "
  `);
});

test('under a policy the rows lead, and a page carries the value that it is ordered by', () => {
  const options = { columns, orderBy: { user: { name: 'asc' } }, with: { user: { columns } } };
  expect(sqlOf((b) => b.notes.page(options), stranger)).toMatchInlineSnapshot(`
    "
    SELECT notes_0_page.id, (SELECT cistern_row(1, users_1.id) AS _row
      FROM users AS users_1
      WHERE users_1.id = notes_0_page.user_id
      ORDER BY users_1.id), cistern_pack(1169882369, notes_0_page._value1, notes_0_page.id)
      FROM (SELECT notes_0.id, notes_0.user_id, users_0_order1.name AS _value1
      FROM notes AS notes_0 LEFT JOIN users AS users_0_order1 ON users_0_order1.id = notes_0.user_id
      WHERE notes_0.owner = +?2
      ORDER BY users_0_order1.name, notes_0.id LIMIT min(?1, 9007199254740991) OFFSET 0) AS notes_0_page
    "
  `);
});

test('NULLs last are the last range of a later page', () => {
  const orderBy = { age: { order: 'asc', nulls: 'last' } };
  expect(sqlOf((b) => b.users.page({ columns, orderBy, after: '00' }))).toMatchInlineSnapshot(`
    "
    SELECT users_0_page.id, cistern_pack(1859376183, users_0_page.age, users_0_page.id)
      FROM (SELECT *
      FROM (SELECT users_0.id, users_0.age
      FROM users AS users_0
      WHERE typeof(cistern_unpack(?2, 2, 1859376183)) <> '' AND users_0.age IS cistern_unpack(?2, 1, 1859376183) AND users_0.id > cistern_unpack(?2, 2, 1859376183)
      ORDER BY users_0.age NULLS LAST, users_0.id LIMIT min(?1, 9007199254740991) + 0)
      UNION ALL SELECT *
      FROM (SELECT users_0.id, users_0.age
      FROM users AS users_0
      WHERE typeof(cistern_unpack(?2, 2, 1859376183)) <> '' AND users_0.age > cistern_unpack(?2, 1, 1859376183)
      ORDER BY users_0.age NULLS LAST, users_0.id LIMIT min(?1, 9007199254740991) + 0)
      UNION ALL SELECT *
      FROM (SELECT users_0.id, users_0.age
      FROM users AS users_0
      WHERE typeof(cistern_unpack(?2, 2, 1859376183)) <> '' AND cistern_unpack(?2, 1, 1859376183) IS NOT NULL AND users_0.age IS NULL
      ORDER BY users_0.age NULLS LAST, users_0.id LIMIT min(?1, 9007199254740991) + 0) LIMIT min(?1, 9007199254740991) OFFSET 0) AS users_0_page
    "
  `);
});

test('a computed value reads only the rows and links that the caller may', () => {
  expect(sqlOf((b) => b.notes.select({ columns, compute: { first: { min: 'tags.name' } } }), stranger))
    .toMatchInlineSnapshot(`
    "
    SELECT notes_0.id, (SELECT min(tags_1.name)
      FROM (SELECT DISTINCT taggings_1_link.tag
      FROM taggings AS taggings_1_link
      WHERE taggings_1_link.note_id = notes_0.id AND taggings_1_link.owner = +?1) AS taggings_1_links CROSS JOIN tags AS tags_1
      WHERE tags_1.name = taggings_1_links.tag)
      FROM notes AS notes_0
      WHERE notes_0.owner = +?1
      ORDER BY notes_0.id
    "
  `);
});

test('a value that is only returned is computed after the page is cut', () => {
  const compute = { stars: { sum: 'notes.stars', where: { text: 'a' } } };
  expect(sqlOf((b) => b.users.select({ columns, compute, orderBy: { age: 'asc' }, limit: 5 })))
    .toMatchInlineSnapshot(`
    "
    SELECT users_0_page.id, (SELECT cistern_sum(4, notes_1.stars)
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0_page.id AND notes_1.text = +?2)
      FROM (SELECT users_0.id, users_0.age
      FROM users AS users_0
      ORDER BY users_0.age, users_0.id LIMIT min(?1, 9007199254740991) OFFSET 0) AS users_0_page
    "
  `);
});

test('a value in the order is computed once for each row, on a later page too', () => {
  const options = { columns, compute: { noteCount }, orderBy: { noteCount: 'desc' }, after: '00' };
  expect(sqlOf((b) => b.users.page(options))).toMatchInlineSnapshot(`
    "
    SELECT users_0_page.id, users_0_page._value1, cistern_pack(1641145780, users_0_page._value1, users_0_page.id)
      FROM (SELECT users_0_computed.id, users_0_computed._value1 AS _value1
      FROM (SELECT users_0.id, (SELECT count(*)
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0.id) AS _value1
      FROM users AS users_0 LIMIT -1 OFFSET 0) AS users_0_computed
      WHERE typeof(cistern_unpack(?2, 2, 1641145780)) <> '' AND (users_0_computed._value1 = cistern_unpack(?2, 1, 1641145780) AND users_0_computed.id < cistern_unpack(?2, 2, 1641145780) OR users_0_computed._value1 < cistern_unpack(?2, 1, 1641145780))
      ORDER BY users_0_computed._value1 DESC, users_0_computed.id DESC LIMIT min(?1, 9007199254740991) OFFSET 0) AS users_0_page
    "
  `);
});

describe('an index serves', () => {
  const planOf = (table, options) => {
    const { steps } = granted.explain((b) => b[table].page({ columns, ...options }));
    return steps.join('\n');
  };

  test.each([
    ['users', { age: { order: 'asc', nulls: 'last' } }],
    ['users', { age: { order: 'desc', nulls: 'first' } }],
    ['notes', { user: { name: 'desc' } }],
  ])('the order of %s by %j', (table, orderBy) => {
    for (const after of [null, '00']) {
      const plan = planOf(table, { orderBy, after });
      expect(plan).toMatch(/INDEX/);
      expect(plan).not.toMatch(/TEMP B-TREE FOR ORDER BY|SCAN notes_0$/m);
    }
  });

  test('the relation of a computed value', () => {
    expect(planOf('users', { compute: { noteCount } })).toMatch(/SEARCH notes_1 USING COVERING INDEX/);
  });
});

test("a user's names are never taken for options, nor for a subquery's own", () => {
  @Table('parts')
  class Part {
    @Column.uint32({ primaryKey: true }) id!: number;
    @Column.text({ nullable: true, storedName: '_VALUE1' }) order!: string | null;
    @Column.text({ nullable: true }) nulls!: string | null;
    @Column.uint32({ nullable: true, references: () => Part }) compute!: number | null;
    @BelongsTo(() => Part, 'compute') parent!: One<Part> | null;
    @HasMany(() => Part, 'compute') count!: Many<Part>;
  }
  const db = openDatabase(defineSchema({ Part }));
  db.parts.insertMany([
    { id: 1, order: 'b', nulls: 'x' },
    { id: 2, order: 'a', compute: 1 },
    { id: 3, order: 'c', compute: 2 },
    { id: 4, compute: 2 },
  ]);
  const ids = (orderBy) =>
    db.parts.select({ compute: { kind: { count: 'count' } }, orderBy, limit: 9 }).map(({ id }) => id);
  expect(ids({ order: { order: 'asc', nulls: 'last' } })).toEqual([2, 1, 3, 4]);
  expect(ids({ parent: { order: 'asc' } })).toEqual([1, 3, 4, 2]);
  expect(ids({ parent: { nulls: 'desc', compute: 'desc' } })).toEqual([2, 4, 3, 1]);
  expect(ids({ kind: 'desc', compute: 'asc' })).toEqual([2, 1, 3, 4]);
});
