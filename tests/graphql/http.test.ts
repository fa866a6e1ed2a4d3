import { GraphQLClient } from 'graphql-request';
import { afterAll, expect, test } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { installGraphql } from './support.ts';

const { host, db } = await installGraphql();
await db.users.insert({ username: 'quill', age: 7 });
const server = await startDevServer(host);
afterAll(() => server.close());

test.each(['POST', 'GET'])('graphql-request reads public tables from /graphql by %s', async (method) => {
  const client = new GraphQLClient(`${server.url}/graphql`, { method });
  const document = 'query Aged($age: Int!) { readUser(search: { age: { eq: $age } }) { username } }';
  expect(await client.request(document, { age: 7 })).toEqual({ readUser: [{ username: 'quill' }] });
  await expect(client.request('{ countNote }')).rejects.toMatchObject({
    response: { status: 200, errors: [{ extensions: { code: 'ACCESS_DENIED' } }] },
  });
});

test('the status tells what is wrong with a document', async () => {
  const statusOf = async (query) =>
    (await fetch(`${server.url}/graphql?${new URLSearchParams({ query })}`)).status;
  expect(await Promise.all(['{', '{ nothing }', 'mutation { initUser }'].map(statusOf))).toEqual([
    400, 422, 405,
  ]);
});
