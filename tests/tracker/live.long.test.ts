import { expect, test, vi } from 'vitest';
import { brief, EXPIRED, follow } from '../changes/support.ts';
import { useTracker } from './support.ts';

const { as, api, ids } = useTracker();

test("a function's write wakes a watch with no wait for its poll", async () => {
  vi.useFakeTimers();
  const calls = [];
  const stop = as.newt.issues.watch({ where: { title: 'Fog' } }, (rows) => calls.push(rows.length));
  try {
    await vi.advanceTimersByTimeAsync(0);
    await api.newt.createIssue({ team_id: 1, title: 'Fog', body: '', assignee_id: null, labels: [] });
    await vi.advanceTimersByTimeAsync(0);
    expect(calls).toEqual([0, 1]);
  } finally {
    stop();
    vi.useRealTimers();
  }
});

test("who joins, leaves or leads other teams does not end an outsider's positions", async () => {
  const tables = ['users', 'teams', 'members', 'invitations', 'issues', 'labels', 'issueLabels', 'comments'];
  const feeds = await Promise.all(tables.map((table) => follow(as.stray[table])));
  await as.otter.members.update({ where: { team_id: 1, user_id: ids.heron }, set: { role: 'admin' } });
  await api.newt.leaveTeam({ team_id: 1 });
  await api.newt.joinTeam({ code: (await as.heron.invitations.insert({ team_id: 2 })).code });
  for (const since of feeds) expect(await since()).toEqual([]);
});

test("a founder's feed gives its new team, and ends when that gains a member", async () => {
  const since = await follow(as.stray.teams);
  const { id } = await as.stray.teams.insert({ name: 'Strays' });
  expect(brief(await since())).toEqual([`insert ${id}`]);
  await as.operator.members.insert({ team_id: id, user_id: ids.newt, role: 'admin' });
  await expect(since()).rejects.toMatchObject(EXPIRED);
});
