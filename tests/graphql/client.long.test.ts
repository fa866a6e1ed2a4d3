import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HttpAgent } from '@dfinity/agent';
import { GraphQLClient } from 'graphql-request';
import { expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { runDev } from '../dev/running-dev.ts';
import { fixtureFolder } from '../support/build.ts';

const { dev, identity } = runDev(join(fixtureFolder('graphql'), 'example.ts'));

/** The manual's own sample. */
async function clientFor(kind, caller) {
  const [, sample] = /^```ts\n(import \{ Actor.*?)^```/ms.exec(
    readFileSync(join(PACKAGE_ROOT, 'docs/graphql.md'), 'utf8'),
  );
  const folder = join(PACKAGE_ROOT, '.cistern/graphql-sample');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'client.ts'), sample);
  const { graphqlClient } = await import(join(folder, 'client.ts'));
  const agent = await HttpAgent.create({ host: dev.url, shouldFetchRootKey: true, identity: caller });
  return graphqlClient(agent, dev.canisters.db, kind);
}

test('graphql-request writes and reads through cistern dev', async () => {
  const [reader, writer] = [await clientFor('query', identity), await clientFor('mutation', identity)];
  const add =
    'mutation Add($name: String!, $email: String!) { createUser(input: { name: $name, email: $email }) { id } }';
  const [{ id }] = (await writer.request(add, { name: ' Quill ', email: 'quill@example.org' })).createUser;
  await writer.request(
    'mutation ($id: ID!) { createPost(input: { title: "First", content: "", author: { connect: $id } }) { id } }',
    { id },
  );
  expect(await reader.request('query Authors { readUser { name posts { title } } }')).toEqual({
    readUser: [{ name: 'Quill', posts: [{ title: 'First' }] }],
  });
  await expect(writer.request(add, { name: 'Quill', email: 'none' })).rejects.toMatchObject({
    response: { errors: [{ extensions: { code: 'VALIDATION_FAILED', column: 'email' } }] },
  });
});

test('a caller with no right gets an error by every way, and cannot make the canister pay', async () => {
  const denied = { response: { errors: [{ extensions: { code: 'ACCESS_DENIED' } }] } };
  for (const client of [await clientFor('query'), new GraphQLClient(`${dev.url}/graphql`)])
    await expect(client.request('{ __schema { types { name } } }')).rejects.toMatchObject(denied);
  await expect((await clientFor('mutation')).request('mutation { initUser }')).rejects.toThrow(
    /no right to call graphql_mutation/,
  );
});
