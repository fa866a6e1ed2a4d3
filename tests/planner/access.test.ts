// The same calls from a caller with no grant. The rule of each table that is reached becomes part of the statement.
import { expect, test } from 'vitest';
import { sqlOf, stranger } from './support.ts';

test('a public table adds nothing', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'] }), stranger);
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      ORDER BY users_0.id
    "
  `);
});

test("an owned table is kept to the caller's rows", () => {
  const sql = sqlOf((b) => b.notes.select({ columns: ['id'], where: { stars: 5 } }), stranger);
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id
      FROM notes AS notes_0
      WHERE notes_0.owner IS +?2 AND notes_0.stars = +?1
      ORDER BY notes_0.id
    "
  `);
});

test('so are related rows', () => {
  const sql = sqlOf(
    (b) => b.users.select({ columns: ['id'], with: { notes: { columns: ['id'] } } }),
    stranger,
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id, (SELECT cistern_rows(_row)
      FROM (SELECT cistern_row(1, notes_1.id) AS _row
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0.id AND notes_1.owner IS +?1
      ORDER BY notes_1.id))
      FROM users AS users_0
      ORDER BY users_0.id
    "
  `);
});

test('and those that a filter asks about', () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { notes: { some: {} } } }), stranger);
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE EXISTS (SELECT 1
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0.id AND notes_1.owner IS +?1 AND 1)
      ORDER BY users_0.id
    "
  `);
});

test('and the links of a junction', () => {
  const sql = sqlOf((b) => b.notes.select({ columns: ['id'], with: { tags: true } }), stranger);
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id, (SELECT cistern_rows(_row)
      FROM (SELECT cistern_row(1, tags_1.name) AS _row
      FROM (SELECT DISTINCT taggings_1_link.tag
      FROM taggings AS taggings_1_link
      WHERE taggings_1_link.note_id = notes_0.id AND taggings_1_link.owner IS +?1) AS taggings_1_links CROSS JOIN tags AS tags_1
      WHERE tags_1.name = taggings_1_links.tag
      ORDER BY tags_1.name))
      FROM notes AS notes_0
      WHERE notes_0.owner IS +?1
      ORDER BY notes_0.id
    "
  `);
});

test('to an outer join, a hidden row is a missing one', () => {
  const sql = sqlOf(
    (b) => b.users.leftJoin('notes', { on: { 'users.id': 'notes.user_id' } }).count(),
    stranger,
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT count(*)
      FROM users AS users_0 LEFT JOIN (SELECT notes_1.id AS id, notes_1.owner AS owner, notes_1.user_id AS user_id, notes_1.text AS text, notes_1.stars AS stars
      FROM notes AS notes_1
      WHERE notes_1.owner IS +?1) AS notes_1 ON users_0.id = notes_1.user_id
    "
  `);
});

test('an insert cannot name another owner', () => {
  const sql = sqlOf((b) => b.notes.insert({ id: 1, user_id: 1, text: 'x' }, { returning: false }), stranger);
  expect(sql).toMatchInlineSnapshot(`
    "
    INSERT INTO notes AS notes_0 (id, owner, user_id, text, stars)
      VALUES (?1, CASE WHEN ?2 IS ?6 THEN ?2 ELSE cistern_fail('ACCESS_DENIED', 'notes.owner holds the row''s owner. It is filled from the caller, and cannot be changed.', 'notes', 'owner') END, ?3, ?4, ?5)
    "
  `);
});

test("an update reaches only the caller's rows", () => {
  const sql = sqlOf((b) => b.notes.update({ where: { id: 1 }, set: { text: 'x' } }), stranger);
  expect(sql).toMatchInlineSnapshot(`
    "
    UPDATE notes AS notes_0
      SET text = ?2
      WHERE notes_0.owner IS +?3 AND notes_0.id = +?1;
    SELECT notes_0.id, notes_0.owner, notes_0.user_id, notes_0.text, notes_0.stars
      FROM notes AS notes_0
      WHERE notes_0.owner IS +?2 AND notes_0.id = +?1
    "
  `);
});

test("an upsert that meets another's row is a clash", () => {
  const sql = sqlOf(
    (b) => b.notes.upsert({ id: 1, user_id: 1, text: 'x' }, { update: ['text'], returning: false }),
    stranger,
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id, notes_0.owner, notes_0.user_id, notes_0.text, notes_0.stars
      FROM notes AS notes_0
      WHERE notes_0.id = ?1;
    INSERT INTO notes AS notes_0 (id, owner, user_id, text, stars)
      VALUES (?1, CASE WHEN ?2 IS ?6 THEN ?2 ELSE cistern_fail('ACCESS_DENIED', 'notes.owner holds the row''s owner. It is filled from the caller, and cannot be changed.', 'notes', 'owner') END, ?3, ?4, ?5)
      ON CONFLICT (id) DO UPDATE
      SET text = excluded.text
      WHERE CASE WHEN notes_0.owner IS +?6 THEN 1 ELSE cistern_fail('PRIMARY_KEY_CONFLICT', 'notes already has a row with this id.', 'notes', 'id') END
    "
  `);
});

test("a cascade that would reach another's row fails", () => {
  const sql = sqlOf((b) => b.notes.delete({ where: { id: 1 } }), stranger);
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id, notes_0.owner, notes_0.user_id, notes_0.text, notes_0.stars
      FROM notes AS notes_0
      WHERE (notes_0.id) IN (SELECT _listed.value
      FROM json_each(?1) AS _listed);
    SELECT taggings_0.note_id, taggings_0.tag, taggings_0.owner
      FROM taggings AS taggings_0
      WHERE (taggings_0.note_id, taggings_0.tag) IN (SELECT cistern_unpack(unhex(_listed.value), 1), cistern_unpack(unhex(_listed.value), 2)
      FROM json_each(?1) AS _listed);
    SELECT 1
      FROM taggings AS taggings_referring
      WHERE (taggings_referring.note_id) IN (SELECT notes_0.id
      FROM notes AS notes_0
      WHERE (notes_0.id) IN (SELECT _listed.value
      FROM json_each(?1) AS _listed)) AND NOT (taggings_referring.note_id, taggings_referring.tag) IN (SELECT cistern_unpack(unhex(_listed.value), 1), cistern_unpack(unhex(_listed.value), 2)
      FROM json_each(?2) AS _listed) AND (taggings_referring.owner IS +?3) IS NOT TRUE LIMIT 1;
    DELETE
      FROM taggings AS taggings_0
      WHERE (taggings_0.note_id, taggings_0.tag) IN (SELECT cistern_unpack(unhex(_listed.value), 1), cistern_unpack(unhex(_listed.value), 2)
      FROM json_each(?1) AS _listed);
    DELETE
      FROM notes AS notes_0
      WHERE (notes_0.id) IN (SELECT _listed.value
      FROM json_each(?1) AS _listed);
    WITH RECURSIVE _doomed (place, packed) AS (SELECT 0, +notes_0.id
      FROM notes AS notes_0
      WHERE notes_0.owner IS +?2 AND notes_0.id = +?1
      UNION SELECT 1, hex(cistern_pack(0, taggings_referring.note_id, taggings_referring.tag))
      FROM _doomed CROSS JOIN notes AS notes_referred CROSS JOIN taggings AS taggings_referring
      WHERE _doomed.place = 0 AND (notes_referred.id) = (_doomed.packed) AND notes_referred.id = taggings_referring.note_id AND taggings_referring.owner IS +?2) SELECT place, count(*), json_group_array(packed)
      FROM _doomed GROUP BY place;
    SELECT 
      FROM notes AS notes_0
      WHERE (notes_0.id) IN (SELECT _listed.value
      FROM json_each(?1) AS _listed)
    "
  `);
});
