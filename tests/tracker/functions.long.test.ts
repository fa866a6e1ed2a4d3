import { describe, expect, test } from 'vitest';
import { outcome, useTracker } from './support.ts';

const { host, as, api, ids } = useTracker();
const DAY_MS = 86_400_000;
const issue = { team_id: 1, title: 'Fog', body: '', assignee_id: null, labels: [] };
const memberRow = (handle) => ({ team_id: 1, user_id: ids[handle] });
const setRole = (db, handle, role) =>
  db.members.update({ where: memberRow(handle), set: { role }, expect: 1 });
const invite = async () => ({ code: (await as.otter.invitations.insert({ team_id: 1 })).code });

describe('createIssue', () => {
  test('numbers issues within their team, and uses no number twice', async () => {
    const full = { ...issue, title: ' Fog ', assignee_id: ids.newt, labels: ['bug', 'docs'] };
    expect(await api.heron.createIssue(full)).toEqual({ number: 17 });
    expect(await as.newt.issues.get({ team_id: 1, number: 17 }, { with: { labels: true } })).toMatchObject({
      title: 'Fog',
      author_id: ids.heron,
      assignee_id: ids.newt,
      labels: [{ name: 'bug' }, { name: 'docs' }],
    });
    expect(await api.heron.createIssue({ ...issue, team_id: 2 })).toEqual({ number: 1 });
    await as.otter.issues.delete({ where: { team_id: 1, number: 17 } });
    expect(await api.heron.createIssue(issue)).toEqual({ number: 18 });
  });

  test('is for members, and a refused call takes no number', async () => {
    await as.otter.members.delete({ where: memberRow('newt') });
    for (const name of ['stray', 'newt', 'anonymous'])
      expect(await outcome(api[name].createIssue(issue)), name).toBe('ACCESS_DENIED');
    await as.heron.labels.insert({ team_id: 2, name: 'lamp', color: '#ffcc00' });
    const refused = (fields) => outcome(api.heron.createIssue({ ...issue, ...fields }));
    expect(await refused({ labels: ['lamp'] })).toBe('BROKEN_REFERENCE');
    expect(await refused({ assignee_id: ids.stray })).toBe('BROKEN_REFERENCE');
    expect(await refused({ title: '  ' })).toBe('VALIDATION_FAILED');
    expect(await refused({})).toEqual({ number: 17 });
  });

  test("counts against the caller's budget", async () => {
    const results = [];
    for (let call = 0; call <= 120; call++) results.push(await outcome(api.newt.createIssue(issue)));
    expect(results.slice(-2)).toEqual([{ number: 136 }, 'LIMIT_EXCEEDED']);
  });
});

describe('joinTeam', () => {
  test('lets one person in, as a member', async () => {
    const invitation = await invite();
    expect(await api.otter.joinTeam(invitation)).toEqual({ team_id: 1 });
    expect(await api.stray.joinTeam(invitation)).toEqual({ team_id: 1 });
    expect(await as.stray.members.get(memberRow('stray'))).toMatchObject({ role: 'member' });
    await as.otter.members.delete({ where: memberRow('stray') });
    expect(await outcome(api.stray.joinTeam(invitation))).toBe('NO_INVITATION');
  });

  test.each([
    ['is a week old', () => host.advanceTime(7 * DAY_MS)],
    ['was withdrawn', () => as.otter.invitations.delete({ all: true })],
    ['comes from a demoted admin', () => setRole(as.heron, 'otter', 'member')],
    ['comes from a removed admin', () => as.heron.members.delete({ where: memberRow('otter') })],
  ])('refuses an invitation that %s', async (_, spoil) => {
    await setRole(as.otter, 'heron', 'admin');
    const invitation = await invite();
    await spoil();
    expect(await outcome(api.stray.joinTeam(invitation))).toBe('NO_INVITATION');
  });
});

describe('leaveTeam', () => {
  test('keeps the last admin until there is another', async () => {
    expect(await outcome(api.otter.leaveTeam({ team_id: 1 }))).toBe('LAST_ADMIN');
    await setRole(as.otter, 'heron', 'admin');
    await api.otter.leaveTeam({ team_id: 1 });
    expect(await as.otter.issues.count()).toBe(0);
    expect(await outcome(api.heron.leaveTeam({ team_id: 1 }))).toBe('LAST_ADMIN');
  });

  test('deletes the team with its last member, and for nobody else', async () => {
    await invite();
    expect(await outcome(api.stray.leaveTeam({ team_id: 1 }))).toBe('ACCESS_DENIED');
    for (const name of ['newt', 'heron']) await api[name].leaveTeam({ team_id: 1 });
    expect(await as.otter.issues.count()).toBe(16);
    await api.otter.leaveTeam({ team_id: 1 });
    expect(await as.operator.teams.select({ columns: ['id'] })).toEqual([{ id: 2 }]);
    for (const table of ['issues', 'labels', 'issueLabels', 'comments', 'invitations'])
      expect(await as.operator[table].count(), table).toBe(0);
  });
});
