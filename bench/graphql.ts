// What GraphQL requests cost, on the example's tables. No query here is planned beforehand.
import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { getIntrospectionQuery } from 'graphql';
import { schema } from '../example/schema.ts';
import { buildCanister } from '../packages/toolchain/src/build-canister.ts';
import { inProject } from './builds.ts';
import { costOf, type Cost } from './cost.ts';
import { figure, table } from './report.ts';
import { AS_USER, Deployment } from './routes/route.ts';

const USERS = 1_000;
const POSTS_EACH = 3;
const TWO_LEVELS = '20 users with 3 posts each: 80 objects';
const TARGET = 20e6;

const twoLevels = (limit: number): string =>
  `{ readUser(limit: ${limit}) { id name email posts { id title published } } }`;

const REQUESTS: readonly [name: string, objects: number, document: string, variables?: object][] = [
  [
    'a user by its id',
    1,
    'query ($id: ID!) { readUser(search: { id: { eq: $id } }) { id name } }',
    { id: 7 },
  ],
  [TWO_LEVELS, 80, twoLevels(20)],
  [
    'the same with variables, a fragment, a search and two orders',
    80,
    `query Authors($from: ID!, $limit: Int!) {
      readUser(search: { id: { gte: $from } }, order: { id: ASC }, limit: $limit) {
        id name email posts(order: { id: DESC }, limit: 5) { ...Summary }
      }
    }
    fragment Summary on Post { id title published }`,
    { from: 500, limit: 20 },
  ],
  ['1,000 users with their posts: 4,000 objects', 4_000, twoLevels(USERS)],
  [
    'create a user, the first time',
    1,
    'mutation { createUser(input: { name: "Ada", email: "ada@example.org" }) { id } }',
  ],
  ['the standard introspection query', 0, getIntrospectionQuery()],
];

export interface GraphqlCost {
  readonly name: string;
  readonly cost: Cost;
}

export async function measureGraphql(): Promise<GraphqlCost[]> {
  const { wasm } = await buildCanister({
    entry: inProject('bench/canisters/graphql.ts'),
    migrations: inProject('migrations'),
  });
  const { canister } = new Deployment().install(wasm);
  const db = connect(schema, canister.transport(AS_USER.sender));
  const ids = Array.from({ length: USERS }, (_, index) => index + 1);
  await db.users.insertMany(ids.map((id) => ({ id, name: `User ${id}`, email: `user${id}@example.org` })));
  for (let round = 0; round < POSTS_EACH; round++)
    await db.posts.insertMany(
      ids.map((id) => ({ author_id: id, title: `A post of user ${id}`, content: 'Its text.' })),
    );

  return REQUESTS.map(([name, objects, document, variables = {}]) => {
    const message = IDL.encode([IDL.Text, IDL.Text], [document, JSON.stringify(variables)]);
    const call = document.startsWith('mutation')
      ? canister.update('graphql_mutation', message, AS_USER)
      : canister.query('graphql_query', message, AS_USER);
    const text = IDL.decode([IDL.Text], new Uint8Array(call.reply))[0] as string;
    if (!text.startsWith('{"data":') || text.split('{"id":').length - 1 !== objects)
      throw new Error(`"${name}" did not give ${objects} objects: ${text.slice(0, 200)}`);
    return { name, cost: costOf(call) };
  });
}

export function graphqlTable(costs: readonly GraphqlCost[]): string {
  return table(
    ['GraphQL request', 'Page charges off', 'Page charges on'],
    costs.map(({ name, cost }) => [name, figure(cost.plain), figure(cost.charged)]),
  );
}

export function brokenGraphqlClaims(costs: readonly GraphqlCost[]): string[] {
  return costs
    .filter(({ name, cost }) => name === TWO_LEVELS && cost.charged > TARGET)
    .map(
      ({ name, cost }) =>
        `GraphQL: ${name} costs ${figure(cost.charged)}, and its target is ${figure(TARGET)}.`,
    );
}
