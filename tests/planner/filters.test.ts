// A filter becomes a WHERE clause. Its values are parameters, and its logic has two values, as in JavaScript.
import { expect, test } from 'vitest';
import { sqlOf } from './support.ts';

test("equality hides its value from SQLite's planner, so that the statement is prepared once", () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { name: 'Ada' } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE users_0.name = +?1
      ORDER BY users_0.id
    "
  `);
});

test('ne matches NULL too', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { age: { ne: 3 } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE users_0.age IS NOT +?1
      ORDER BY users_0.id
    "
  `);
});

test('null is asked for with IS NULL', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { age: null } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE users_0.age IS NULL
      ORDER BY users_0.id
    "
  `);
});

test("a range of an index comes in the index's order", () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { age: { gte: 18, lt: 65 } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE (users_0.age >= ?1 AND users_0.age < ?2)
    "
  `);
});

test('a negation is pushed down to each condition, and takes in NULL', () => {
  const sql = sqlOf((b) =>
    b.users.select({ columns: ['id'], where: { not: { or: [{ age: { gt: 3 } }, { name: 'Ada' }] } } }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE ((users_0.age <= ?1 OR users_0.age IS NULL) AND users_0.name IS NOT +?2)
    "
  `);
});

test('a list is one parameter, whatever its length', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { id: { in: [1, 2, 3] } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE users_0.id IN (SELECT iif(_item.type = 'array', unhex(_item.value ->> 0), _item.value)
      FROM json_each(?1) AS _item)
      ORDER BY users_0.id
    "
  `);
});

test('a list for a nullable column may hold null', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { age: { notIn: [1, null] } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE ((users_0.age IN (SELECT iif(_item.type = 'array', unhex(_item.value ->> 0), _item.value)
      FROM json_each(?1) AS _item) OR users_0.age IS NULL AND (SELECT max(_item.type = 'null')
      FROM json_each(?1) AS _item))) IS NOT TRUE
      ORDER BY users_0.id
    "
  `);
});

test('startsWith is a range, which an index can serve', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { name: { startsWith: 'A' } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE (users_0.name >= ?1 AND users_0.name < (?1 || x'ff') AND instr(users_0.name, ?1) = 1)
    "
  `);
});

test('contains, endsWith and like mind case', () => {
  const sql = sqlOf((b) =>
    b.users.select({ columns: ['id'], where: { name: { contains: 'd', endsWith: 'a', like: 'A%' } } }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE (instr(users_0.name, ?1) > 0 AND iif(octet_length(?2) = 0, users_0.name IS NOT NULL, substr(CAST(users_0.name AS BLOB), -octet_length(?2)) = CAST(?2 AS BLOB)) AND users_0.name GLOB ?3)
    "
  `);
});

test('a JSON path compares the type as well as the value', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { prefs: { path: 'size', gt: 3 } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE (json_type(users_0.prefs, ?1) IN ('integer', 'real') AND json_extract(users_0.prefs, ?1) > ?2)
      ORDER BY users_0.id
    "
  `);
});

test("JSON containment is the kernel's", () => {
  const sql = sqlOf((b) =>
    b.users.select({ columns: ['id'], where: { prefs: { contains: { dark: true }, hasKey: 'size' } } }),
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE (cistern_json_contains(users_0.prefs, ?1) AND json_type(users_0.prefs, ?2) IS NOT NULL)
      ORDER BY users_0.id
    "
  `);
});

test('some is EXISTS', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { notes: { some: { stars: 5 } } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE EXISTS (SELECT 1
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0.id AND notes_1.stars = +?1)
      ORDER BY users_0.id
    "
  `);
});

test('every looks for a row that fails', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { notes: { every: { stars: 5 } } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE NOT EXISTS (SELECT 1
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0.id AND notes_1.stars IS NOT +?1)
      ORDER BY users_0.id
    "
  `);
});

test('a related row that is named by a unique column is found first', () => {
  const sql = sqlOf((b) => b.notes.select({ columns: ['id'], where: { user: { name: 'Ada' } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id
      FROM notes AS notes_0
      WHERE (notes_0.user_id) IN (SELECT users_1.id
      FROM users AS users_1
      WHERE users_1.name = +?1)
      ORDER BY notes_0.id
    "
  `);
});

test('a many-to-many filter passes through the junction', () => {
  const sql = sqlOf((b) => b.notes.select({ columns: ['id'], where: { tags: { none: { name: 'old' } } } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id
      FROM notes AS notes_0
      WHERE NOT EXISTS (SELECT 1
      FROM (SELECT DISTINCT taggings_1_link.tag
      FROM taggings AS taggings_1_link
      WHERE taggings_1_link.note_id = notes_0.id) AS taggings_1_links CROSS JOIN tags AS tags_1
      WHERE tags_1.name = taggings_1_links.tag AND tags_1.name = +?1)
      ORDER BY notes_0.id
    "
  `);
});
