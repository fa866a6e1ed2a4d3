// What members, former members and outsiders get when they call the tracker's canister without its page.
import { describe, expect, test } from 'vitest';
import { outcome, useTracker } from './support.ts';

const { as, ids } = useTracker();
const DENIED = 'ACCESS_DENIED';
const TEAM_TABLES = ['teams', 'members', 'invitations', 'issues', 'labels', 'issueLabels', 'comments'];
/** Written by otter. */
const first = { team_id: 1, number: 1 };
const memberRow = (handle, team_id = 1) => ({ team_id, user_id: ids[handle] });
const setRole = (db, handle, role) => outcome(db.members.update({ where: memberRow(handle), set: { role } }));
const emailsSeenBy = async (db) =>
  (await db.users.select({ where: { email: { ne: null } }, orderBy: { name: 'asc' } })).map(
    ({ name }) => name,
  );

describe.each(['an outsider', 'a former member', 'a former admin and founder'])('%s', (who) => {
  async function outsider() {
    await as.otter.invitations.insert({ team_id: 1 });
    if (who === 'an outsider') return 'stray';
    await setRole(as.otter, 'heron', 'admin');
    const handle = who === 'a former member' ? 'newt' : 'otter';
    expect(await as.heron.members.delete({ where: memberRow(handle) })).toBeGreaterThan(0);
    return handle;
  }

  test('reads, changes and deletes nothing of the team', async () => {
    const handle = await outsider();
    const db = as[handle];
    for (const table of TEAM_TABLES) {
      expect(await db[table].select(), table).toEqual([]);
      expect(await db[table].delete({ all: true }), table).toBe(0);
    }
    expect(await db.issues.select({ search: 'tide' })).toEqual([]);
    expect(await db.users.select({ columns: ['name'] })).toEqual([{ name: handle }]);
    expect(await db.issues.update({ all: true, set: { status: 'done' } })).toBe(0);
    expect(await db.teams.update({ all: true, set: { name: 'Mine' } })).toBe(0);
    expect(await db.members.update({ all: true, set: { role: 'member' } })).toBe(0);
  });

  test('adds nothing to the team, and not themselves', async () => {
    const handle = await outsider();
    const rows = {
      members: { ...memberRow(handle), role: 'admin' },
      invitations: { team_id: 1 },
      issues: { team_id: 1, number: 99, title: 'Spam', author_id: ids[handle] },
      labels: { team_id: 1, name: 'spam', color: '#000000' },
      issueLabels: { team_id: 1, issue_number: 1, label_name: 'bug' },
      comments: { team_id: 1, issue_number: 1, body: 'Spam' },
    };
    for (const [table, row] of Object.entries(rows))
      expect(await outcome(as[handle][table].insert(row, { returning: false })), table).toBe(DENIED);
  });
});

test('a caller who is not signed in reads no table', async () => {
  for (const table of ['users', ...TEAM_TABLES])
    expect(await outcome(as.anonymous[table].count())).toBe(DENIED);
});

describe('roles', () => {
  test('whoever founds a team is its first admin, and can put nobody else in it', async () => {
    const team = await as.stray.teams.insert({
      name: 'Mine',
      members: [{ user_id: ids.stray, role: 'admin' }],
    });
    expect(await as.stray.members.select()).toMatchObject([{ team_id: team.id, role: 'admin' }]);
    expect(await outcome(as.stray.members.insert({ ...memberRow('otter', team.id), role: 'member' }))).toBe(
      DENIED,
    );
    for (const first of [
      { user_id: ids.otter, role: 'admin' },
      { user_id: ids.stray, role: 'member' },
    ])
      expect(await outcome(as.stray.teams.insert({ name: 'Other', members: [first] }))).toBe(DENIED);
  });

  test('a member cannot become an admin, or do what admins do', async () => {
    const db = as.heron;
    expect(await setRole(db, 'heron', 'admin')).toBe(0);
    expect(await outcome(db.members.upsert({ ...memberRow('heron'), role: 'admin' }))).toBe(DENIED);
    expect(await db.members.delete({ where: { team_id: 1 } })).toBe(0);
    expect(await db.issues.delete({ where: { team_id: 1 } })).toBe(0);
    expect(await db.labels.delete({ where: { team_id: 1 } })).toBe(0);
    expect(await outcome(db.invitations.insert({ team_id: 1 }))).toBe(DENIED);
  });

  test('an admin cannot turn a membership into that of another person or team', async () => {
    await setRole(as.otter, 'heron', 'admin');
    // So that no foreign key refuses it first.
    await as.otter.issues.update({ all: true, set: { assignee_id: null } });
    for (const set of [{ user_id: ids.stray }, { team_id: 2 }])
      expect(await outcome(as.heron.members.update({ where: memberRow('newt'), set }))).toBe(DENIED);
  });

  test('a team keeps an admin, even if one call names them all', async () => {
    await setRole(as.otter, 'heron', 'admin');
    await as.otter.members.update({ where: { team_id: 1 }, set: { role: 'member' } });
    await as.otter.members.delete({ where: { team_id: 1 } });
    expect(await as.otter.teams.delete({ where: { id: 1 } })).toBe(0);
    expect(await as.otter.members.select()).toEqual([{ ...memberRow('otter'), role: 'admin' }]);
  });

  test('two admins cannot demote each other at once', async () => {
    await setRole(as.otter, 'heron', 'admin');
    const [one, other] = [await as.otter.begin(), await as.heron.begin()];
    expect([await setRole(one, 'heron', 'member'), await setRole(other, 'otter', 'member')]).toEqual([1, 1]);
    await one.commit();
    expect(await outcome(other.commit())).toBe('CONFLICT');
  });

  test("a removed member's issues stay, with no assignee and no name", async () => {
    await as.otter.members.delete({ where: memberRow('heron') });
    expect(await as.otter.issues.count({ where: { assignee_id: ids.heron } })).toBe(0);
    const written = await as.otter.issues.get({ team_id: 1, number: 2 }, { with: { author: true } });
    expect(written).toMatchObject({ author_id: ids.heron, author: null });
  });
});

describe('emails', () => {
  test("show to their owner, and to the admins of the owner's teams", async () => {
    expect(await emailsSeenBy(as.otter)).toEqual(['heron', 'newt', 'otter']);
    // Being an admin of another team shows nothing more.
    expect(await emailsSeenBy(as.heron)).toEqual(['heron']);
    await as.otter.members.delete({ where: memberRow('newt') });
    expect(await emailsSeenBy(as.otter)).toEqual(['heron', 'otter']);
  });

  test('cannot be read through a relation or guessed, and only their owner changes them', async () => {
    const { author } = await as.newt.issues.get(first, { with: { author: true } });
    expect(author).toMatchObject({ name: 'otter', email: null });
    expect(await as.newt.users.count({ where: { email: 'otter@example.com' } })).toBe(0);
    expect(await as.newt.users.update({ all: true, set: { email: 'otter@example.com' } })).toBe(1);
    expect(await as.otter.users.update({ where: { id: ids.newt }, set: { email: null } })).toBe(0);
  });
});

test("the change feed shows an outsider nothing, and a member nobody else's email", async () => {
  const [users, issues] = [await as.heron.users.changes(), await as.stray.issues.changes()];
  await as.otter.users.update({ where: { id: ids.otter }, set: { name: 'Otter', email: 'new@example.com' } });
  await as.otter.issues.delete({ where: first });
  const { changes } = await as.heron.users.changes({ after: users.next });
  expect(changes).toMatchObject([{ kind: 'update', row: { name: 'Otter', email: null } }]);
  expect((await as.stray.issues.changes({ after: issues.next })).changes).toEqual([]);
});

describe('issues', () => {
  test('any member sets the status and the assignee, and only the author or an admin the text', async () => {
    const update = (db, where, set) => outcome(db.issues.update({ where, set }));
    expect(await update(as.newt, first, { status: 'open', assignee_id: ids.newt })).toBe(1);
    expect(await update(as.newt, first, { assignee_id: ids.stray })).toBe('BROKEN_REFERENCE');
    for (const set of [{ title: 'Edited' }, { body: 'Edited' }]) {
      const byHeron = { team_id: 1, number: 2 };
      const results = [];
      for (const db of [as.newt, as.heron, as.otter]) results.push(await update(db, byHeron, set));
      expect(results).toEqual([DENIED, 1, 1]);
    }
  });

  test('not even an admin of both teams moves one, or forges its number, author or date', async () => {
    await setRole(as.otter, 'heron', 'admin');
    const db = as.heron;
    // So that no foreign key refuses it first.
    await db.issueLabels.delete({ all: true });
    await db.issues.update({ where: first, set: { assignee_id: null } });
    for (const set of [{ team_id: 2 }, { number: 99 }, { author_id: ids.heron }, { created_at: new Date(0) }])
      expect(await outcome(db.issues.update({ where: first, set })), Object.keys(set)[0]).toBe(DENIED);
    expect(
      await outcome(db.issues.insert({ ...first, number: 17, title: 'Mine', author_id: ids.heron })),
    ).toBe(DENIED);
    for (const set of [{ last_number: 0 }, { founder: ids.heron }])
      expect(await outcome(db.teams.update({ where: { id: 1 }, set })), Object.keys(set)[0]).toBe(DENIED);
    expect(await outcome(db.labels.update({ where: { team_id: 1, name: 'bug' }, set: { team_id: 2 } }))).toBe(
      DENIED,
    );
  });

  test("an issue takes only its own team's labels", async () => {
    await as.heron.labels.insert({ team_id: 2, name: 'lamp', color: '#ffcc00' });
    const attach = (label_name) =>
      outcome(as.heron.issueLabels.insertMany([{ team_id: 1, issue_number: 1, label_name }]));
    expect([await attach('bug'), await attach('lamp')]).toEqual([1, 'BROKEN_REFERENCE']);
    const related = { team_id: 2, name: 'lamp' };
    await outcome(as.heron.issues.connect('labels', { where: first, related }));
    const { labels } = await as.heron.issues.get(first, { with: { labels: true } });
    expect(labels.map(({ name }) => name)).toEqual(['bug', 'feature']);
  });

  test("an admin deletes an issue with everyone's comments, and a label that is in use", async () => {
    expect(await as.otter.issues.delete({ where: { team_id: 1, number: 16 } })).toBe(4);
    expect(await as.otter.labels.delete({ where: { team_id: 1, name: 'docs' } })).toBe(3);
  });
});

test('a comment has its true author and date, is never edited, and is deleted by its author or an admin', async () => {
  const row = { team_id: 1, issue_number: 1, body: 'Agreed' };
  for (const forged of [{ author_id: ids.otter }, { created_at: new Date(0) }, { id: 99n }])
    expect(await outcome(as.newt.comments.insert({ ...row, ...forged }))).toBe(DENIED);
  for (const remover of [as.newt, as.otter]) {
    const { id, author_id } = await as.newt.comments.insert(row);
    expect(author_id).toEqual(ids.newt);
    expect(await outcome(remover.comments.update({ where: { id }, set: { body: 'No' } }))).toBe(DENIED);
    expect(await as.heron.comments.delete({ where: { id } })).toBe(0);
    expect(await remover.comments.delete({ where: { id } })).toBe(1);
  }
});

test('an invitation has a code that nobody chose, and that only its inviter sees', async () => {
  await setRole(as.otter, 'heron', 'admin');
  const { code } = await as.otter.invitations.insert({ team_id: 1 });
  expect(await as.otter.invitations.select({ columns: ['code'] })).toEqual([{ code }]);
  for (const db of [as.heron, as.newt]) expect(await db.invitations.select()).toEqual([]);
  for (const forged of [
    { code: crypto.randomUUID() },
    { inviter_id: ids.otter },
    { created_at: new Date('2999-01-01') },
  ])
    expect(await outcome(as.heron.invitations.insert({ team_id: 1, ...forged }))).toBe(DENIED);
});
