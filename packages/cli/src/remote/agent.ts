import { HttpAgent, pollForResponse } from '@dfinity/agent';
import type { Transport } from '../../../client/src/transport.ts';
import { agentTransport } from '../../../client/src/transports/agent.ts';
import { messageOf } from '../../../schema/src/errors.ts';
import { loadIdentity } from './identity.ts';
import type { Target } from './target.ts';

export async function transportTo({ url, canister, identity, rootKey }: Target): Promise<Transport> {
  const agent = HttpAgent.createSync({
    host: url,
    identity: await loadIdentity(identity),
    // With neither, the agent has mainnet's key.
    rootKey: typeof rootKey === 'string' ? undefined : rootKey,
    shouldFetchRootKey: rootKey === 'fetch',
    retryTimes: 1,
  });
  try {
    if (rootKey === 'fetch') await agent.fetchRootKey();
  } catch (cause) {
    throw new Error(`${url} does not answer as an IC network. ${messageOf(cause)}`, { cause });
  }
  return agentTransport(agent, canister, { pollForResponse });
}
