// A write is its own statement, and others that guard it. A SELECT of whole rows runs only inside a transaction, so
// that the commit can tell whether they have changed.
import { expect, test } from 'vitest';
import { sqlOf } from './support.ts';

test('an insert, and the check that its generated key fits the column', () => {
  const sql = sqlOf((b) => b.users.insert({ name: 'Ada' }, { returning: ['id'] }));
  expect(sql).toMatchInlineSnapshot(`
    "
    INSERT INTO users AS users_0 (id, name, age, prefs, photo)
      VALUES (?1, ?2, ?3, ?4, ?5)
      RETURNING users.id;
    SELECT 1
      FROM users AS users_0
      WHERE users_0.id > 4294967295
    "
  `);
});

test('an insert that passes over taken keys', () => {
  const sql = sqlOf((b) => b.tags.insertMany([{ name: 'a' }], { skipExisting: true }));
  expect(sql).toMatchInlineSnapshot(`
    "
    INSERT INTO tags AS tags_0 (name)
      VALUES (?1)
      ON CONFLICT (name) DO NOTHING
    "
  `);
});

test('an upsert overwrites only what the row gives', () => {
  const sql = sqlOf((b) => b.users.upsert({ name: 'Ada', age: 36 }, { target: ['name'], returning: false }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id, users_0.name, users_0.age, users_0.prefs, users_0.photo
      FROM users AS users_0
      WHERE users_0.name = ?1;
    INSERT INTO users AS users_0 (id, name, age, prefs, photo)
      VALUES (iif(?6, ?1, ifnull((SELECT cistern_existing_key(users_existing.id)
      FROM users AS users_existing
      WHERE users_existing.name = ?2 AND users_existing.name = ?2 COLLATE BINARY), ?1)), ?2, ?3, ?4, ?5)
      ON CONFLICT (name) DO UPDATE
      SET id = iif(?7, excluded.id, users_0.id), age = iif(?8, excluded.age, users_0.age), prefs = iif(?9, excluded.prefs, users_0.prefs), photo = iif(?10, excluded.photo, users_0.photo);
    SELECT 1
      FROM users AS users_0
      WHERE users_0.id > 4294967295
    "
  `);
});

test('an increment is exact, or fails', () => {
  const sql = sqlOf((b) => b.notes.update({ where: { id: 1 }, set: { text: 'x' }, increment: { stars: 1 } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    UPDATE notes AS notes_0
      SET text = ?2, stars = cistern_add(4, notes_0.stars, ?3)
      WHERE notes_0.id = +?1;
    SELECT notes_0.id, notes_0.owner, notes_0.user_id, notes_0.text, notes_0.stars
      FROM notes AS notes_0
      WHERE notes_0.id = +?1
    "
  `);
});

test('a delete looks for rows that refer to its own', () => {
  const sql = sqlOf((b) => b.tags.delete({ where: { name: 'old' } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    DELETE
      FROM tags AS tags_0
      WHERE tags_0.name = +?1;
    SELECT 1
      FROM taggings AS taggings_referring
      WHERE (taggings_referring.tag) IN (SELECT tags_0.name
      FROM tags AS tags_0
      WHERE tags_0.name = +?1) LIMIT 1;
    SELECT tags_0.name
      FROM tags AS tags_0
      WHERE tags_0.name = +?1
    "
  `);
});

test('a cascade lists every doomed row first, and deletes children before parents', () => {
  const sql = sqlOf((b) => b.users.delete({ where: { id: 1 } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id, users_0.name, users_0.age, users_0.prefs, users_0.photo
      FROM users AS users_0
      WHERE (users_0.id) IN (SELECT _listed.value
      FROM json_each(?1) AS _listed);
    SELECT notes_0.id, notes_0.owner, notes_0.user_id, notes_0.text, notes_0.stars
      FROM notes AS notes_0
      WHERE (notes_0.id) IN (SELECT _listed.value
      FROM json_each(?1) AS _listed);
    SELECT taggings_0.note_id, taggings_0.tag, taggings_0.owner
      FROM taggings AS taggings_0
      WHERE (taggings_0.note_id, taggings_0.tag) IN (SELECT cistern_unpack(unhex(_listed.value), 1), cistern_unpack(unhex(_listed.value), 2)
      FROM json_each(?1) AS _listed);
    DELETE
      FROM taggings AS taggings_0
      WHERE (taggings_0.note_id, taggings_0.tag) IN (SELECT cistern_unpack(unhex(_listed.value), 1), cistern_unpack(unhex(_listed.value), 2)
      FROM json_each(?1) AS _listed);
    DELETE
      FROM notes AS notes_0
      WHERE (notes_0.id) IN (SELECT _listed.value
      FROM json_each(?1) AS _listed);
    DELETE
      FROM users AS users_0
      WHERE (users_0.id) IN (SELECT _listed.value
      FROM json_each(?1) AS _listed);
    WITH RECURSIVE _doomed (place, packed) AS (SELECT 0, +users_0.id
      FROM users AS users_0
      WHERE users_0.id = +?1
      UNION SELECT 1, +notes_referring.id
      FROM _doomed CROSS JOIN users AS users_referred CROSS JOIN notes AS notes_referring
      WHERE _doomed.place = 0 AND (users_referred.id) = (_doomed.packed) AND users_referred.id = notes_referring.user_id
      UNION SELECT 2, hex(cistern_pack(0, taggings_referring.note_id, taggings_referring.tag))
      FROM _doomed CROSS JOIN notes AS notes_referred CROSS JOIN taggings AS taggings_referring
      WHERE _doomed.place = 1 AND (notes_referred.id) = (_doomed.packed) AND notes_referred.id = taggings_referring.note_id) SELECT place, count(*), json_group_array(packed)
      FROM _doomed GROUP BY place
    "
  `);
});

test('connect passes over links that exist', () => {
  const sql = sqlOf((b) => b.notes.connect('tags', { where: { id: 1 }, related: { name: 'a' } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    INSERT INTO taggings (note_id, tag, owner) SELECT notes_0.id, tags_1.name, ?3
      FROM notes AS notes_0, tags AS tags_1
      WHERE notes_0.id = +?1 AND tags_1.name = +?2 AND NOT EXISTS (SELECT 1
      FROM taggings AS taggings_link
      WHERE taggings_link.note_id = notes_0.id AND taggings_link.tag = tags_1.name)
    "
  `);
});

test('disconnect', () => {
  const sql = sqlOf((b) => b.notes.disconnect('tags', { where: { id: 1 }, related: { name: 'a' } }));
  expect(sql).toMatchInlineSnapshot(`
    "
    DELETE
      FROM taggings AS taggings_link
      WHERE (taggings_link.note_id) IN (SELECT notes_0.id
      FROM notes AS notes_0
      WHERE notes_0.id = +?1) AND (taggings_link.tag) IN (SELECT tags_1.name
      FROM tags AS tags_1
      WHERE tags_1.name = +?2);
    SELECT taggings_link.note_id, taggings_link.tag, taggings_link.owner
      FROM taggings AS taggings_link
      WHERE (taggings_link.note_id) IN (SELECT notes_0.id
      FROM notes AS notes_0
      WHERE notes_0.id = +?1) AND (taggings_link.tag) IN (SELECT tags_1.name
      FROM tags AS tags_1
      WHERE tags_1.name = +?2)
    "
  `);
});
