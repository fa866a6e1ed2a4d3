// The page that browser.long.test.ts opens in a browser.
import { HttpAgent } from '@icp-sdk/core/agent';
import { Ed25519KeyIdentity } from '@icp-sdk/core/identity';
import { agentTransport, connect } from 'cistern-db/client';
import { schema } from '../../example/schema.ts';

async function insertAndSelect() {
  const { host, canister, key } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const agent = await HttpAgent.create({
    host,
    shouldFetchRootKey: true,
    identity: Ed25519KeyIdentity.fromJSON(key),
  });
  const db = connect(schema, agentTransport(agent, canister));
  await db.users.insert({ name: '  Zoë ', email: 'zoe@example.com' });
  const users = await db.users.select({ where: { email: 'zoe@example.com' } });
  return users.map(({ name, email }) => `${name} <${email}>`).join();
}

const output = document.createElement('output');
output.textContent = await insertAndSelect().catch(String);
document.body.append(output);
