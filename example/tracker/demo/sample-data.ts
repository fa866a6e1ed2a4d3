// Not a seed, since seeds also run where the canister is deployed.
import { Principal } from 'cistern-db';
import type { Client } from 'cistern-db/client';
import { localIdentity } from '../page/sign-in/local-keys.ts';
import type { schema, Status } from '../src/schema.ts';

const DAY_MS = 86_400_000;
const LABELS = { bug: '#e5484d', feature: '#3e8ef7', docs: '#30a46c', speed: '#f5a524', design: '#a66cf0' };

/** Each issue's age in days, status, title and labels. */
const ISSUES: [number, Status, string, ...(keyof typeof LABELS)[]][] = [
  [150, 'done', 'Show the tide table for the next seven days', 'feature'],
  [141, 'done', 'Write the guide to adding a harbour', 'docs'],
  [118, 'done', 'High water is an hour late after the clocks change', 'bug'],
  [112, 'done', 'Draw the tide as a curve', 'feature', 'design'],
  [104, 'done', 'The chart takes four seconds to appear on a phone', 'speed'],
  [97, 'open', 'Offer heights in feet as well as metres', 'feature'],
  [80, 'done', 'Search does not find harbours with accents, such as Sète', 'bug'],
  [73, 'started', 'Keep the last forecast for use offline', 'feature', 'speed'],
  [52, 'done', 'Explain spring and neap tides', 'docs'],
  [47, 'open', 'The night colours have too little contrast', 'design'],
  [44, 'done', 'Negative heights are drawn above the line', 'bug'],
  [38, 'started', 'Warn before a storm surge', 'feature'],
  [19, 'open', 'Load the map only when it is opened', 'speed'],
  [12, 'open', 'Print a month of tides on one page', 'feature', 'design'],
  [5, 'started', 'The moon is drawn upside down south of the equator', 'bug'],
  [1, 'open', 'Two low tides are missing from the table for Sunday', 'bug'],
];

async function principalOf(handle: string): Promise<Principal> {
  return Principal.fromText((await localIdentity(handle)).getPrincipal().toText());
}

/** Fills an empty tracker, in one call. `db` must have a grant, since no policy lets a caller write for others. */
export async function addSampleData(db: Client<typeof schema>, today = new Date()): Promise<void> {
  const otter = await principalOf('otter');
  const heron = await principalOf('heron');
  const newt = await principalOf('newt');
  const daysAgo = (days: number): Date => new Date(today.getTime() - days * DAY_MS);
  const newest = { team_id: 1, issue_number: ISSUES.length, created_at: daysAgo(0.5) };

  await db.batch((b) => [
    b.users.insertMany(
      Object.entries({ otter, heron, newt }).map(([name, id]) => ({
        id,
        name,
        email: `${name}@example.com`,
      })),
    ),
    b.teams.insertMany([
      { id: 1, name: 'Tide Tables', founder: otter, last_number: ISSUES.length },
      { id: 2, name: 'Lighthouse', founder: heron },
    ]),
    b.members.insertMany([
      { team_id: 1, user_id: otter, role: 'admin' },
      { team_id: 1, user_id: heron, role: 'member' },
      { team_id: 1, user_id: newt, role: 'member' },
      { team_id: 2, user_id: heron, role: 'admin' },
    ]),
    b.labels.insertMany(Object.entries(LABELS).map(([name, color]) => ({ team_id: 1, name, color }))),
    b.issues.insertMany(
      ISSUES.map(([age, status, title], index) => ({
        team_id: 1,
        number: index + 1,
        title,
        body: index + 1 === ISSUES.length ? 'The curve shows both, so the data is there.' : '',
        status,
        author_id: index % 2 === 0 ? otter : heron,
        assignee_id: [heron, otter, newt, heron, null][index % 5],
        created_at: daysAgo(age),
      })),
    ),
    b.issueLabels.insertMany(
      ISSUES.flatMap(([, , , ...labels], index) =>
        labels.map((label_name) => ({ team_id: 1, issue_number: index + 1, label_name })),
      ),
    ),
    b.comments.insertMany([
      { ...newest, author_id: otter, body: 'Both fall within a minute of midnight. Is it the rounding?' },
      { ...newest, author_id: heron, body: 'It is. I will round after choosing the day.' },
    ]),
  ]);
}
