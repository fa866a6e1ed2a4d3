// What a policy adds to a read, and whether other teams' rows add anything.
import type { Principal } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { buildTeams } from './builds.ts';
import { PAGES, schema } from './canisters/teams-schema.ts';
import { meteredTransport, type Cost } from './cost.ts';
import { figure, table } from './report.ts';
import { AS_USER, Deployment } from './routes/route.ts';

/** An admin reads the protected column, so its reply is the granted caller's. */
const READERS = [
  { reader: 'admin of 1', role: 'admin', teams: [1] },
  { reader: 'member of 1', role: 'member', teams: [1] },
  { reader: 'admin of 3', role: 'admin', teams: [1, 2, 3] },
] as const;
const OWN_ISSUES = 200;
const OTHER_TEAMS = [10, 10_000] as const;
const MOST_RATIO = 1.3;
/** For each of the reader's teams. Indexes get a level deeper, for a granted caller too. */
const MOST_GROWTH = 1.1;

const OF_THREE_TEAMS: keyof typeof PAGES = "three teams' issues";
const NAMING_TEAMS: readonly string[] = ["a team's issues", OF_THREE_TEAMS];

export interface PolicyCost {
  readonly page: string;
  readonly reader: (typeof READERS)[number];
  readonly otherTeams: number;
  readonly granted: Cost;
  readonly member: Cost;
}

/**
 * Teams 1 to 3 are the readers'. Team 1's issues lie side by side, after those of teams 2 and 3, which were written in
 * turn. Every other team has one member and five issues, half of them older than the readers' and half newer.
 */
async function filled(wasm: Uint8Array, otherTeams: number): Promise<Deployment> {
  const deployment = new Deployment().install(wasm);
  const db = connect(schema, deployment.canister.transport(AS_USER.sender));
  const upTo = (last: number): string =>
    `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${last})`;
  const issues = 3 * OWN_ISSUES + 5 * otherTeams;
  const older = (5 * otherTeams) / 2;
  const team = `CASE WHEN i <= ${older} OR i > ${older + 3 * OWN_ISSUES} THEN 4 + i % ${otherTeams}
    WHEN i <= ${older + 2 * OWN_ISSUES} THEN 2 + i % 2 ELSE 1 END`;
  for (const text of [
    `${upTo(otherTeams + 3)} INSERT INTO teams SELECT i FROM n`,
    "INSERT INTO members SELECT id, unhex(printf('%058x', id)), 'admin' FROM teams",
    `${upTo(issues)} INSERT INTO issues SELECT i, ${team}, 'The title of issue ' || i, 'open', 'reporter@example.com' FROM n`,
  ])
    await db.sql.execute({ text });
  for (const { reader, role, teams } of READERS)
    await db.members.insertMany(teams.map((team_id) => ({ team_id, user: testPrincipal(reader), role })));
  return deployment;
}

async function pageCost(
  { canister }: Deployment,
  sender: Principal,
  page: (typeof PAGES)[keyof typeof PAGES],
): Promise<Cost> {
  let cost: Cost | undefined;
  const transport = meteredTransport(canister, { sender }, (spent) => (cost = spent));
  const { rows } = await connect(schema, transport).issues.page(page);
  if (!cost || rows.length !== page.limit) throw new Error(`A page had ${rows.length} rows.`);
  return cost;
}

export async function measurePolicies(): Promise<PolicyCost[]> {
  const wasm = await buildTeams();
  const costs: PolicyCost[] = [];
  for (const otherTeams of OTHER_TEAMS) {
    const deployment = await filled(wasm, otherTeams);
    for (const [page, options] of Object.entries(PAGES)) {
      const granted = await pageCost(deployment, AS_USER.sender, options);
      for (const reader of READERS) {
        const member = await pageCost(deployment, testPrincipal(reader.reader), options);
        costs.push({ page, reader, otherTeams, granted, member });
      }
    }
  }
  return costs.sort(
    (a, b) => a.page.localeCompare(b.page) || READERS.indexOf(a.reader) - READERS.indexOf(b.reader),
  );
}

export function policyTable(costs: readonly PolicyCost[]): string {
  const pair = ({ granted, member }: PolicyCost, name: keyof Cost): string[] => [
    figure(granted[name]),
    figure(member[name]),
    (member[name] / granted[name]).toFixed(2),
  ];
  return table(
    [
      'A page of 50',
      'Role and teams',
      'Other teams',
      'Granted',
      'Member',
      'Ratio',
      'Granted, page charges on',
      'Member',
      'Ratio',
    ],
    costs.map((cost) => [
      cost.page,
      cost.reader.reader,
      figure(cost.otherTeams),
      ...pair(cost, 'plain'),
      ...pair(cost, 'charged'),
    ]),
  );
}

/** The claims of the manual that these costs break. */
export function brokenPolicyClaims(costs: readonly PolicyCost[]): string[] {
  const broken: string[] = [];
  for (const { page, reader, otherTeams, granted, member } of costs) {
    const name = `A page of ${page}, for the ${reader.reader} among ${otherTeams} other teams,`;
    const readersOwn = costs.filter((other) => other.reader === reader);
    if (reader.teams.length === 1 || NAMING_TEAMS.includes(page)) {
      if (member.plain > MOST_RATIO * granted.plain)
        broken.push(`${name} costs over ${MOST_RATIO} times a granted caller's.`);
    } else {
      // To get these same rows, a granted caller has to name the teams.
      const same = readersOwn.find(
        (other) => other.page === OF_THREE_TEAMS && other.otherTeams === otherTeams,
      );
      if (!same || member.plain > same.granted.plain)
        broken.push(`${name} costs more than a granted caller's page of ${OF_THREE_TEAMS}.`);
    }
    const amongFew = readersOwn.find((other) => other.page === page)?.member ?? member;
    const mostGrowth = MOST_GROWTH ** reader.teams.length;
    if (member.plain > mostGrowth * amongFew.plain)
      broken.push(`${name} costs over ${mostGrowth.toFixed(2)} times what it does among few.`);
  }
  return broken;
}
