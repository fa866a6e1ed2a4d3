// A read is one statement, with its relations as subqueries.
import { expect, test } from 'vitest';
import { sqlOf } from './support.ts';

test('get', () => {
  const sql = sqlOf((b) => b.users.get(1));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id, users_0.name, users_0.age, users_0.prefs, users_0.photo
      FROM users AS users_0
      WHERE users_0.id = +?1
      ORDER BY users_0.id
    "
  `);
});

test('an order is made total by the key', () => {
  const sql = sqlOf((b) =>
    b.users.select({ columns: ['id'], orderBy: { age: 'desc' }, limit: 10, offset: 5 }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      ORDER BY users_0.age DESC, users_0.id DESC LIMIT min(?1, 9007199254740991) OFFSET min(?2, 9007199254740991)
    "
  `);
});

test('distinct', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['age'], distinct: true }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT DISTINCT users_0.age
      FROM users AS users_0
      ORDER BY users_0.age
    "
  `);
});

test('a slice of a blob', () => {
  const sql = sqlOf((b) =>
    b.users.select({ columns: ['photo'], slices: { photo: { start: 2, length: 4 } } }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT ifnull(substr(users_0.photo, min(?1, 9007199254740991) + 1, min(?2, 9007199254740991)), users_0.photo)
      FROM users AS users_0
      ORDER BY users_0.id
    "
  `);
});

test('a later page is a union of ranges, each of which an index can seek', () => {
  const sql = sqlOf((b) => b.users.page({ columns: ['id'], orderBy: { age: 'asc' }, after: '00' }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0_page.id, cistern_pack(723783946, users_0_page.age, users_0_page.id)
      FROM (SELECT *
      FROM (SELECT users_0.id, users_0.age
      FROM users AS users_0
      WHERE typeof(cistern_unpack(?2, 2, 723783946)) <> '' AND users_0.age IS cistern_unpack(?2, 1, 723783946) AND users_0.id > cistern_unpack(?2, 2, 723783946)
      ORDER BY users_0.age, users_0.id LIMIT min(?1, 9007199254740991) + 0)
      UNION ALL SELECT *
      FROM (SELECT users_0.id, users_0.age
      FROM users AS users_0
      WHERE typeof(cistern_unpack(?2, 2, 723783946)) <> '' AND users_0.age > cistern_unpack(?2, 1, 723783946)
      ORDER BY users_0.age, users_0.id LIMIT min(?1, 9007199254740991) + 0)
      UNION ALL SELECT *
      FROM (SELECT users_0.id, users_0.age
      FROM users AS users_0
      WHERE typeof(cistern_unpack(?2, 2, 723783946)) <> '' AND cistern_unpack(?2, 1, 723783946) IS NULL AND users_0.age IS NOT NULL
      ORDER BY users_0.age, users_0.id LIMIT min(?1, 9007199254740991) + 0) LIMIT min(?1, 9007199254740991) OFFSET 0) AS users_0_page
    "
  `);
});

test('related rows are packed into one cell', () => {
  const sql = sqlOf((b) =>
    b.users.select({ columns: ['id'], with: { notes: { columns: ['text'], limit: 3 } } }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id, (SELECT cistern_rows(_row)
      FROM (SELECT cistern_row(1, notes_1.text) AS _row
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0.id
      ORDER BY notes_1.id LIMIT min(?1, 9007199254740991) OFFSET 0))
      FROM users AS users_0
      ORDER BY users_0.id
    "
  `);
});

test('a parent, and rows through a junction', () => {
  const sql = sqlOf((b) =>
    b.notes.select({ columns: ['id'], with: { user: { columns: ['name'] }, tags: true } }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id, (SELECT cistern_row(1, users_1.name) AS _row
      FROM users AS users_1
      WHERE users_1.id = notes_0.user_id
      ORDER BY users_1.id), (SELECT cistern_rows(_row)
      FROM (SELECT cistern_row(2, tags_1.name) AS _row
      FROM taggings AS taggings_1_link CROSS JOIN tags AS tags_1
      WHERE taggings_1_link.note_id = notes_0.id AND tags_1.name = taggings_1_link.tag
      ORDER BY taggings_1_link.tag))
      FROM notes AS notes_0
      ORDER BY notes_0.id
    "
  `);
});

test('a sorted page is cut before its relations are loaded', () => {
  const sql = sqlOf((b) =>
    b.users.select({
      columns: ['id'],
      orderBy: { name: 'asc' },
      limit: 5,
      with: { notes: { columns: ['id'] } },
    }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0_page.id, (SELECT cistern_rows(_row)
      FROM (SELECT cistern_row(1, notes_1.id) AS _row
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0_page.id
      ORDER BY notes_1.id))
      FROM (SELECT users_0.id, users_0.name
      FROM users AS users_0
      ORDER BY users_0.name LIMIT min(?1, 9007199254740991) OFFSET 0) AS users_0_page
    "
  `);
});

test('a search starts from the full-text index, and ranks', () => {
  const sql = sqlOf((b) => b.notes.select({ columns: ['id'], search: 'milk' }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id
      FROM notes_search AS notes_0_search CROSS JOIN notes AS notes_0
      WHERE notes_0_search.notes_search MATCH cistern_terms(?1, 0) AND notes_0._rowid_ = notes_0_search.docid
      ORDER BY cistern_rank(matchinfo(notes_0_search.notes_search, 'pcnalx')) DESC, notes_0.id
    "
  `);
});

test('a count with a search needs no rank', () => {
  const sql = sqlOf((b) => b.notes.count({ search: 'milk' }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT count(*)
      FROM notes AS notes_0
      WHERE notes_0._rowid_ IN (SELECT notes_search.docid
      FROM notes_search
      WHERE notes_search.notes_search MATCH cistern_terms(?1, 0))
    "
  `);
});

test('groups, with exact sums', () => {
  const sql = sqlOf((b) =>
    b.notes.aggregate({
      groupBy: ['user_id'],
      compute: { total: { sum: 'stars' } },
      having: { total: { gt: 1 } },
    }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.user_id, cistern_sum(4, notes_0.stars)
      FROM notes AS notes_0 GROUP BY notes_0.user_id HAVING cistern_sum(4, notes_0.stars) > ?1
      ORDER BY notes_0.user_id
    "
  `);
});

test('a join', () => {
  const sql = sqlOf((b) =>
    b.users
      .leftJoin('notes', { on: { 'users.id': 'notes.user_id' } })
      .select({ columns: ['users.name', 'notes.text'] }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.name, notes_1.text
      FROM users AS users_0 LEFT JOIN notes AS notes_1 ON users_0.id = notes_1.user_id
    "
  `);
});
