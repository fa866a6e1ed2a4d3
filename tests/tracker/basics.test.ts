import { expect, test } from 'vitest';
import { outcome, useTracker } from './support.ts';

const { as, api } = useTracker();

test('a stranger sees nothing of a team until it is invited, and can then file an issue', async () => {
  const issue = { team_id: 1, title: 'Fog', body: '', assignee_id: null, labels: ['bug'] };
  expect(await as.stray.issues.count({ where: { team_id: 1 } })).toBe(0);
  expect(await outcome(api.stray.createIssue(issue))).toBe('ACCESS_DENIED');

  const { code } = await as.otter.invitations.insert({ team_id: 1 });
  await api.stray.joinTeam({ code });
  const { number } = await api.stray.createIssue(issue);
  expect(await as.newt.issues.get({ team_id: 1, number }, { with: { labels: true } })).toMatchObject({
    title: 'Fog',
    labels: [{ name: 'bug' }],
  });

  await api.stray.leaveTeam({ team_id: 1 });
  expect(await as.stray.issues.count({ where: { team_id: 1 } })).toBe(0);
});
