import { HttpAgent as OlderAgent, pollForResponse } from '@dfinity/agent';
import { HttpAgent } from '@icp-sdk/core/agent';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { agentTransport, connect } from 'cistern-db/client';
import { schema } from '../../example/schema.ts';

afterEach(() => vi.useRealTimers());

describe.each([
  ['@icp-sdk/core', HttpAgent],
  ['@dfinity/agent', OlderAgent],
])('when %s is told that a write has expired', (_, Agent) => {
  /** The first attempt gets no answer, and the second is refused. Gives the number of different envelopes sent. */
  async function envelopesSent(delay) {
    vi.useFakeTimers({ toFake: ['Date'] });
    const envelopes = [];
    const fetch = async (_url, { body }) => {
      if (envelopes.push(Buffer.from(body).toString('hex')) === 2)
        return new Response('Invalid request expiry: late', { status: 400 });
      vi.setSystemTime(Date.now() + delay);
      throw new Error('offline');
    };
    const agent = Agent.createSync({
      host: 'http://127.0.0.1:1',
      fetch,
      retryTimes: 1,
      backoffStrategy: () => ({ next: () => 0 }),
    });
    agent.syncTime = async () => undefined;
    const db = connect(schema, agentTransport(agent, 'aaaaa-aa', { pollForResponse }));
    await expect(db.users.delete({ where: { id: 1 } })).rejects.toMatchObject({ code: 'UNKNOWN_OUTCOME' });
    return new Set(envelopes).size;
  }

  test('it does not sign again one that may have run', async () =>
    expect(await envelopesSent(600_000)).toBe(1));
  test('it still corrects a wrong clock', async () => expect(await envelopesSent(0)).toBe(2));
});
