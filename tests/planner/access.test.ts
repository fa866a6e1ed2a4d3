// The same calls from a caller with no grant. The rule of each table that is reached becomes part of the statement.
import { describe, expect, test } from 'vitest';
import { Allow, BelongsTo, caller, Column, defineSchema, Principal, Table } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { Comment, Issue, Label, Labelling, Member, schema as teams, Team } from '../fixtures/teams/schema.ts';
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
      WHERE notes_0.owner = +?2 AND notes_0.stars = +?1
      ORDER BY notes_0.id
    "
  `);
});

test("related rows are kept to the caller's", () => {
  const sql = sqlOf(
    (b) => b.users.select({ columns: ['id'], with: { notes: { columns: ['id'] } } }),
    stranger,
  );
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id, (SELECT cistern_rows(_row)
      FROM (SELECT cistern_row(1, notes_1.id) AS _row
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0.id AND notes_1.owner = +?1
      ORDER BY notes_1.id))
      FROM users AS users_0
      ORDER BY users_0.id
    "
  `);
});

test("the rows that a filter asks about are kept to the caller's", () => {
  const sql = sqlOf((b) => b.users.select({ columns: ['id'], where: { notes: { some: {} } } }), stranger);
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE EXISTS (SELECT 1
      FROM notes AS notes_1
      WHERE notes_1.user_id = users_0.id AND notes_1.owner = +?1)
      ORDER BY users_0.id
    "
  `);
});

test("the links of a junction are kept to the caller's", () => {
  const sql = sqlOf((b) => b.notes.select({ columns: ['id'], with: { tags: true } }), stranger);
  expect(sql).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id, (SELECT cistern_rows(_row)
      FROM (SELECT cistern_row(1, tags_1.name) AS _row
      FROM taggings AS taggings_1_link CROSS JOIN tags AS tags_1
      WHERE taggings_1_link.note_id = notes_0.id AND taggings_1_link.owner = +?1 AND tags_1.name = taggings_1_link.tag
      ORDER BY taggings_1_link.tag))
      FROM notes AS notes_0
      WHERE notes_0.owner = +?1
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
      FROM users AS users_0 LEFT JOIN (SELECT notes_1.id AS id, notes_1.owner AS owner, notes_1.user_id AS user_id, notes_1.text AS text, notes_1.stars AS stars, (notes_1.owner = +?1) IS TRUE AS is visible, notes_1._rowid_ AS _rowid_
      FROM notes AS notes_1
      WHERE notes_1.owner = +?1) AS notes_1 ON users_0.id = notes_1.user_id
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
      WHERE notes_0.owner = +?3 AND notes_0.id = +?1;
    SELECT notes_0.id, notes_0.owner, notes_0.user_id, notes_0.text, notes_0.stars
      FROM notes AS notes_0
      WHERE notes_0.owner = +?2 AND notes_0.id = +?1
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
      WHERE notes_0.id = ?1 AND notes_0.owner = +?2;
    INSERT INTO notes AS notes_0 (id, owner, user_id, text, stars)
      VALUES (?1, CASE WHEN ?2 IS ?6 THEN ?2 ELSE cistern_fail('ACCESS_DENIED', 'notes.owner holds the row''s owner. It is filled from the caller, and cannot be changed.', 'notes', 'owner') END, ?3, ?4, ?5)
      ON CONFLICT (id) DO UPDATE
      SET text = excluded.text
      WHERE CASE WHEN (notes_0.owner = +?6) IS NOT TRUE THEN cistern_fail('PRIMARY_KEY_CONFLICT', 'notes already has a row with this id.', 'notes', 'id') ELSE 1 END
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
      FROM json_each(?2) AS _listed) AND (taggings_referring.owner = +?3) IS NOT TRUE LIMIT 1;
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
      WHERE notes_0.owner = +?2 AND notes_0.id = +?1
      UNION SELECT 1, hex(cistern_pack(0, taggings_referring.note_id, taggings_referring.tag))
      FROM _doomed CROSS JOIN notes AS notes_referred CROSS JOIN taggings AS taggings_referring
      WHERE _doomed.place = 0 AND (notes_referred.id) = (_doomed.packed) AND notes_referred.id = taggings_referring.note_id AND taggings_referring.owner = +?2) SELECT place, count(*), json_group_array(packed)
      FROM _doomed GROUP BY place
    "
  `);
});

@Table('reactions')
@Allow('read', { comment: { issue: { team: { members: { some: { user: caller } } } } } })
class Reaction {
  @Column.uint32({ primaryKey: true }) id;
  @Column.uint16({ references: () => Comment }) comment_id;
  @BelongsTo(() => Comment, 'comment_id') comment;
}

const reactions = defineSchema({ Team, Member, Issue, Comment, Label, Labelling, Reaction });

describe('a policy that follows relations', () => {
  const member = openDatabase(teams).as(Principal.fromHex('01'));

  test("finds rows from the caller's memberships, and does not visit the team", () => {
    expect(sqlOf((b) => b.comments.select({ columns: ['id'] }), member)).toMatchInlineSnapshot(`
      "
      SELECT comments_0.id
        FROM comments AS comments_0
        WHERE (comments_0.issue_id) IN (SELECT issues_policy_0.id
        FROM issues AS issues_policy_0
        WHERE (issues_policy_0.team_id) IN (SELECT members_policy_1.team_id
        FROM members AS members_policy_1
        WHERE members_policy_1.user = +?1))
        ORDER BY comments_0.id
      "
    `);
  });

  test('only tests the rows that an index has found', () => {
    expect(sqlOf((b) => b.comments.select({ columns: ['id'], where: { id: 1 } }), member))
      .toMatchInlineSnapshot(`
        "
        SELECT comments_0.id
          FROM comments AS comments_0
          WHERE EXISTS (SELECT 1
          FROM issues AS issues_policy_0
          WHERE issues_policy_0.id = comments_0.issue_id AND (issues_policy_0.team_id) IN (SELECT members_policy_1.team_id
          FROM members AS members_policy_1
          WHERE members_policy_1.user = +?2)) AND comments_0.id = +?1
          ORDER BY comments_0.id
        "
      `);
  });

  test('asks once about the key that a read names', () => {
    expect(sqlOf((b) => b.comments.select({ columns: ['id'], where: { issue_id: 1 } }), member))
      .toMatchInlineSnapshot(`
      "
      SELECT comments_0.id
        FROM comments AS comments_0
        WHERE comments_0.issue_id = (SELECT issues_policy_0.id AS key
        FROM issues AS issues_policy_0
        WHERE issues_policy_0.id = +?1 AND (issues_policy_0.team_id) IN (SELECT members_policy_1.team_id
        FROM members AS members_policy_1
        WHERE members_policy_1.user = +?3)) AND comments_0.issue_id = +?2
        ORDER BY comments_0.id
      "
    `);
  });

  test("and lists none of the caller's other keys for that, however far the policy leads", () => {
    const { steps } = openDatabase(reactions)
      .as(Principal.fromHex('01'))
      .explain((b) => b.reactions.select({ where: { comment_id: 1 } }));
    expect(steps.filter((step) => /SEARCH|SCAN/.test(step)).map((step) => step.trim()))
      .toMatchInlineSnapshot(`
      [
        "SEARCH reactions_0 USING COVERING INDEX cistern_reactions_comment_id (comment_id=?)",
        "SEARCH comments_policy_0 USING INTEGER PRIMARY KEY (rowid=?)",
        "SEARCH issues_policy_1 EXISTS USING INTEGER PRIMARY KEY (rowid=?)",
        "SEARCH members_policy_2 USING INDEX cistern_members_user (user=?)",
      ]
    `);
  });

  test('masks a protected column wherever it is named', () => {
    expect(sqlOf((b) => b.issues.select({ columns: ['id'], orderBy: { reporter_email: 'asc' } }), member))
      .toMatchInlineSnapshot(`
      "
      SELECT issues_0.id
        FROM issues AS issues_0
        WHERE ((issues_0.team_id) IN (SELECT members_policy_0.team_id
        FROM members AS members_policy_0
        WHERE members_policy_0.user = +?1) OR issues_0.is_public = +1)
        ORDER BY CASE WHEN (issues_0.team_id) IN (SELECT members_policy_0.team_id
        FROM members AS members_policy_0
        WHERE (members_policy_0.user = +?1 AND members_policy_0.role = +'admin' COLLATE BINARY)) THEN issues_0.reporter_email END, issues_0.id
      "
    `);
  });

  test('comes before a condition that can fail', () => {
    expect(sqlOf((b) => b.members.count({ where: { role: { like: 'a%' } } }), member)).toMatchInlineSnapshot(`
      "
      SELECT count(*)
        FROM (SELECT members_0.team_id AS team_id, members_0.user AS user, members_0.role AS role, CASE WHEN (members_0.user = +?2 OR (members_0.team_id) IN (SELECT members_policy_0.team_id
        FROM members AS members_policy_0
        WHERE (members_policy_0.user = +?2 AND members_policy_0.role = +'admin' COLLATE BINARY))) THEN members_0.salary END AS salary, ((members_0.team_id) IN (SELECT members_policy_0.team_id
        FROM members AS members_policy_0
        WHERE members_policy_0.user = +?2)) IS TRUE AS is visible
        FROM members AS members_0
        WHERE (members_0.team_id) IN (SELECT members_policy_0.team_id
        FROM members AS members_policy_0
        WHERE members_policy_0.user = +?2)) AS members_0
        WHERE CASE WHEN members_0.is visible IS NOT 0 THEN members_0.role GLOB ?1 END
      "
    `);
  });
});
