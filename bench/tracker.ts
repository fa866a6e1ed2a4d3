// The example tracker's calls, as a member's browser makes them: under policies and budgets, with a change feed.
import { connect, connectFunctions } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { functions } from '../example/tracker/src/functions.ts';
import { issueList, PAGE_SIZE } from '../example/tracker/src/queries.ts';
import { schema } from '../example/tracker/src/schema.ts';
import { buildCanister } from '../packages/toolchain/src/build-canister.ts';
import { projectAt } from '../packages/toolchain/src/project.ts';
import { inProject } from './builds.ts';
import { meteredTransport, type Cost } from './cost.ts';
import { figure, table } from './report.ts';
import { AS_USER, Deployment } from './routes/route.ts';

const MEMBER = testPrincipal('member');
const TEAMS = 100;
const ISSUES_OF_A_TEAM = 200;
const TEAM_SIZE = 5;

const upTo = (count: number): string =>
  `WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < ${count - 1})`;
const userId = (number: string): string => `unhex(printf('%058x', ${number}))`;

/** The teams' issues are written in turn, so one team's lie scattered among the others', as they would in use. */
async function fill({ canister }: Deployment): Promise<void> {
  const db = connect(schema, canister.transport(AS_USER.sender));
  const teammate = userId(`i % ${TEAMS} + ${TEAMS} * (i / ${TEAMS} % ${TEAM_SIZE})`);
  const users = upTo(TEAMS * TEAM_SIZE);
  for (const text of [
    `${users} INSERT INTO users SELECT ${userId('i')}, 'user ' || i, 'user@example.com' FROM n`,
    `${upTo(TEAMS)} INSERT INTO teams SELECT i + 1, 'Team ' || i, ${userId('i')}, ${ISSUES_OF_A_TEAM} FROM n`,
    `${users} INSERT INTO members SELECT i % ${TEAMS} + 1, ${userId('i')}, 'admin' FROM n`,
    "INSERT INTO labels SELECT id, column1, '#3e8ef7' FROM teams, (VALUES ('bug'), ('design'))",
    `${upTo(TEAMS * ISSUES_OF_A_TEAM)} INSERT INTO issues (team_id, number, title, author_id, assignee_id)
      SELECT i % ${TEAMS} + 1, i / ${TEAMS} + 1, 'The title of issue ' || i, ${teammate}, ${teammate} FROM n`,
    'INSERT INTO issue_labels SELECT team_id, number, name FROM issues JOIN labels USING (team_id)',
  ])
    await db.sql.execute({ text });
  await db.users.insert({ id: MEMBER, name: 'member' });
  await db.members.insert({ team_id: 1, user_id: MEMBER, role: 'member' });
}

export async function measureTracker(): Promise<Record<string, Cost>> {
  const { database } = projectAt(inProject('example/tracker'));
  const { wasm } = await buildCanister(database);
  const deployment = new Deployment().install(wasm);
  await fill(deployment);
  deployment.upgrade(wasm);

  const costs: Cost[] = [];
  const transport = meteredTransport(deployment.canister, { sender: MEMBER }, (cost) => costs.push(cost));
  const [db, api] = [connect(schema, transport), connectFunctions(functions, transport)];

  async function measure(work: () => Promise<boolean>): Promise<Cost> {
    const isDone = await work();
    const [cost, ...more] = costs.splice(0);
    if (!isDone || !cost || more.length > 0)
      throw new Error("A call of the tracker's did not do its work at once.");
    return cost;
  }
  const list = async (text?: string): Promise<boolean> => {
    // The page watches its list, so this is the read that it sends, and that is recorded.
    const rows = await new Promise<{ labels: unknown[]; assignee: unknown }[]>((resolve, onError) => {
      const stop = db.issues.watch(
        issueList(1, { text }),
        (first) => {
          stop();
          resolve(first);
        },
        { onError },
      );
    });
    return rows.filter(({ labels, assignee }) => labels.length === 2 && assignee).length === PAGE_SIZE;
  };
  const create = async (key: string): Promise<boolean> => {
    const issue = { title: 'A new issue', body: 'What happened. '.repeat(20), labels: ['bug', 'design'] };
    const { number } = await api.createIssue(
      { team_id: 1, assignee_id: MEMBER, ...issue },
      { idempotencyKey: key },
    );
    return number > ISSUES_OF_A_TEAM;
  };
  return {
    'List 50 issues, with labels and assignee': await measure(() => list()),
    'The same, by a search that every issue matches': await measure(() => list('tit')),
    'Create an issue, the first after an upgrade': await measure(() => create('first')),
    'Create an issue': await measure(() => create('second')),
  };
}

export function trackerTable(costs: Record<string, Cost>): string {
  return table(
    ["A member's call", 'Instructions', 'With page charges'],
    Object.entries(costs).map(([name, { plain, charged }]) => [name, figure(plain), figure(charged)]),
  );
}
