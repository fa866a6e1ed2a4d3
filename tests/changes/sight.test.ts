import { beforeAll, beforeEach, expect, test } from 'vitest';
import { ANN, BOB, brief, EXPIRED, follow, installFeeds } from './support.ts';

let db, ann, bob, anonymous;
beforeAll(async () => {
  ({ db, ann, bob, anonymous } = await installFeeds());
});
/** Ann is a member of team 1, and Bob its admin. Neither is in team 2. */
beforeEach(() =>
  db.batch((b) => [
    b.teams.delete({ all: true }),
    b.labels.delete({ all: true }),
    b.teams.insertMany([{ id: 1 }, { id: 2 }]),
    b.members.insertMany([
      { team_id: 1, user: ANN, is_admin: false },
      { team_id: 1, user: BOB, is_admin: true },
    ]),
    b.issues.insertMany([1, 2].map((id) => ({ id, team_id: id, title: 'first', secret: 'a' }))),
  ]),
);
const edit = (id, set) => db.issues.update({ where: { id }, set });

test('a reader gets nothing of a hidden row, not even of its delete', async () => {
  const since = await follow(ann.issues);
  await db.issues.insert({ id: 3, team_id: 2, title: 'hidden' });
  await edit(3, { title: 'still hidden' });
  await db.issues.delete({ where: { team_id: 2 } });
  expect(await since()).toEqual([]);
});

test('a row that comes into sight is an insert, and one that leaves it a delete with no values', async () => {
  const since = await follow(anonymous.issues);
  await edit(2, { title: 'draft' });
  await edit(2, { is_public: true, title: 'published' });
  await edit(2, { is_public: false, title: 'withdrawn' });
  expect(await since()).toEqual([
    {
      kind: 'insert',
      key: { id: 2 },
      row: { id: 2, team_id: 2, title: 'published', is_public: true, secret: null },
    },
    { kind: 'delete', key: { id: 2 }, row: null },
  ]);
});

test('a protected column is null, and a change to it alone is no change', async () => {
  const [member, admin] = [await follow(ann.issues), await follow(bob.issues)];
  await edit(1, { secret: 'b' });
  await edit(1, { secret: 'c', title: 'second' });
  expect((await member()).map(({ row }) => row.secret)).toEqual([null]);
  expect((await admin()).map(({ row }) => row.secret)).toEqual(['b', 'c']);
});

test.each([
  ['joins a team', () => db.members.insert({ team_id: 2, user: ANN })],
  ['leaves one', () => db.members.delete({ where: { user: ANN } })],
  ['becomes an admin', () => db.members.update({ where: { user: ANN }, set: { is_admin: true } })],
  ['sees a team that is opened', () => db.teams.update({ where: { id: 2 }, set: { is_open: true } })],
])('a reader who %s is told to read afresh', async (_, change) => {
  const since = await follow(ann.issues);
  await change();
  await expect(since()).rejects.toMatchObject(EXPIRED);
});

test("others' memberships, new parents and columns that no policy reads leave a position good", async () => {
  const since = await follow(ann.comments);
  await db.members.insert({ team_id: 2, user: BOB });
  await db.teams.update({ all: true, set: { name: 'renamed' } });
  await db.issues.insertMany([3, 4].map((id) => ({ id, team_id: 1, title: 'new' })));
  await db.comments.insert({ id: 1, issue_id: 3, text: 'on a new issue' });
  await db.issues.delete({ where: { id: 4 } });
  await edit(3, { title: 'edited' });
  expect(brief(await since())).toEqual(['insert 1']);
});

test("a look-up that only the reader's own rows make counts for the rows that it has or had", async () => {
  await db.drafts.insertMany([
    { id: 1, team_id: 1, author: ANN },
    { id: 2, team_id: 2, author: BOB },
  ]);
  const setOpen = (id, is_open) => db.teams.update({ where: { id }, set: { is_open } });
  const unmoved = await follow(ann.drafts);
  await setOpen(2, true);
  expect(await unmoved()).toEqual([]);
  await setOpen(1, true);
  await expect(unmoved()).rejects.toMatchObject(EXPIRED);

  // Judged by the team as it is now, the draft would seem never to have been seen, and stay in a copy.
  const since = await follow(ann.drafts);
  await db.drafts.update({ where: { id: 1 }, set: { author: BOB } });
  await setOpen(1, false);
  await expect(since()).rejects.toMatchObject(EXPIRED);
});

test('a position is of one caller, under the grants that it then had', async () => {
  const { next: after } = await ann.issues.changes();
  await expect(bob.issues.changes({ after })).rejects.toMatchObject(EXPIRED);
  await db.acl.grant(ANN, [{ right: 'read', table: 'issues' }]);
  await expect(ann.issues.changes({ after })).rejects.toMatchObject(EXPIRED);
  const granted = await follow(ann.issues);
  await db.acl.revoke(ANN, [{ right: 'read', table: 'issues' }]);
  await expect(granted()).rejects.toMatchObject(EXPIRED);
});

test('a call looks at 20,000 entries, and a reader whose policy has look-ups may be no further behind', async () => {
  const [{ next: after }, atLimit] = [await db.issues.changes(), await follow(ann.issues)];
  const pastLimit = await follow(ann.issues);
  await db.sql.execute`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000)
    INSERT INTO lists SELECT i, '' FROM n`;
  expect(await atLimit()).toEqual([]);
  expect(await db.issues.changes({ after })).toMatchObject({ changes: [], more: false });
  await edit(1, { title: 'one more' });
  await expect(pastLimit()).rejects.toMatchObject(EXPIRED);
  expect(await db.issues.changes({ after })).toMatchObject({ changes: [], more: true });
});
