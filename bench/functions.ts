// What a function that returns 50 rows with two relations costs, beside the same read through the client.
import { connect, connectFunctions } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { isDeepStrictEqual } from 'node:util';
import { buildWithTables } from './builds.ts';
import { functions, listOf, ROWS, schema } from './canisters/functions-schema.ts';
import { meteredTransport, NO_COST, type Cost } from './cost.ts';
import { figure, table } from './report.ts';
import { AS_USER, Deployment } from './routes/route.ts';

const MOST_RATIO = 2;
const TEAM = 3;

/** `held` names the costs that must keep to the ratio. */
const WAYS = [
  { name: 'fixed', title: '`read`, prepared', order: 'asc', held: ['plain', 'charged'] },
  { name: 'deferred', title: '`defer`, prepared', order: 'asc', held: ['plain'] },
  { name: 'unprepared', title: '`defer`, unprepared', order: 'desc', held: ['plain', 'charged'] },
  { name: 'throughJavaScript', title: 'rows through JavaScript, prepared', order: 'asc', held: [] },
] as const;

export interface FunctionCost {
  readonly way: (typeof WAYS)[number];
  readonly caller: string;
  readonly client: Cost;
  readonly call: Cost;
}

export async function measureFunctions(): Promise<FunctionCost[]> {
  const { canister } = new Deployment().install(
    await buildWithTables('bench/canisters/functions.ts', schema),
  );
  const admin = connect(schema, canister.transport(AS_USER.sender));
  const upTo = (last: number): number[] => Array.from({ length: last }, (_, index) => index + 1);
  await admin.users.insertMany(upTo(20).map((id) => ({ id, name: `User number ${id}` })));
  await admin.issues.insertMany(
    upTo(2000).map((id) => ({
      id,
      team: Math.ceil(id / 200),
      author_id: 1 + (id % 20),
      title: `The title of issue ${id}`,
      is_public: true,
      opened_at: new Date(id * 1e8),
    })),
  );
  await admin.labels.insertMany(
    upTo(2000).flatMap((issue_id) => ['bug', 'urgent'].map((name) => ({ issue_id, name }))),
  );

  const costs: FunctionCost[] = [];
  for (const way of WAYS) {
    for (const [caller, sender] of Object.entries({
      grant: AS_USER.sender,
      policy: testPrincipal('member'),
    })) {
      let last = NO_COST;
      const transport = meteredTransport(canister, { sender }, (cost) => (last = cost));
      const expected = await connect(schema, transport).issues.select(listOf(TEAM, way.order));
      const client = last;
      const rows = await connectFunctions(functions, transport)[way.name]({ team: TEAM });
      if (rows.length !== ROWS || !isDeepStrictEqual(rows, expected))
        throw new Error(`${way.name} gave other rows than the client.`);
      costs.push({ way, caller, client, call: last });
    }
  }
  return costs;
}

export function functionTable(costs: readonly FunctionCost[]): string {
  const pair = ({ client, call }: FunctionCost, name: keyof Cost): string[] => [
    figure(client[name]),
    figure(call[name]),
    (call[name] / client[name]).toFixed(2),
  ];
  return table(
    ['The body', 'Reads by', 'Client', 'Function', 'Ratio', 'Client, page charges on', 'Function', 'Ratio'],
    costs.map((cost) => [cost.way.title, cost.caller, ...pair(cost, 'plain'), ...pair(cost, 'charged')]),
  );
}

export const brokenFunctionClaims = (costs: readonly FunctionCost[]): string[] =>
  costs
    .filter(({ way, client, call }) => way.held.some((name) => call[name] / client[name] > MOST_RATIO))
    .map(
      ({ way, caller }) =>
        `A function (${way.title}, by ${caller}) costs over ${MOST_RATIO} times the client's read.`,
    );
