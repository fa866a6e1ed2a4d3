import * as dfinity from '@dfinity/agent';
import * as dfinityIdentity from '@dfinity/identity';
import * as core from '@icp-sdk/core/agent';
import * as coreIdentity from '@icp-sdk/core/identity';
import { agentTransport, connect } from 'cistern-db/client';
import { initArg, LocalHost } from 'cistern-db/testing';
import { afterAll, afterEach, describe, expect, test } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { codeOf } from '../fixtures/client/observe.ts';
import { schema } from '../fixtures/client/schema.ts';
import { buildFixture } from '../support/build.ts';

const seed = new Uint8Array(32).fill(1);
const alice = dfinityIdentity.Ed25519KeyIdentity.generate(seed).getPrincipal();
const host = new LocalHost();
const canister = host.install((await buildFixture('client')).wasm, { arg: initArg([alice]) });
const direct = connect(schema, canister.transport(alice));
const server = await startDevServer(host);
afterAll(() => server.close());
afterEach(async () => {
  canister.start();
  await direct.tags.delete({ all: true });
});

async function storedTags() {
  canister.start();
  return (await direct.tags.select()).map(({ name }) => name);
}

const insert = (db) => db.tags.insert({ name: 'a' });

// What can become of an HTTP request. Each takes the function that sends it.
const arrives = (send) => send();
const neverArrives = () => Promise.reject(new TypeError('fetch failed'));
const replyLost = (meanwhile) => async (send) => {
  await send();
  meanwhile();
  return neverArrives();
};
const stop = () => canister.stop();
const refused = (status, text) => async () => new Response(text, { status });
const expiredFor = (time) =>
  refused(
    400,
    'Invalid delegation expiry: Specified sender delegation has expired:\n' +
      `Provided expiry:    2026-01-01 10:00:00 UTC\nLocal replica time: 2026-01-01 ${time} UTC`,
  );

describe.each([
  ['@dfinity/agent', dfinity, dfinityIdentity, { pollForResponse: dfinity.pollForResponse }],
  ['@icp-sdk/core', core, coreIdentity, undefined],
])(
  'with %s',
  (agentName, { HttpAgent }, { Ed25519KeyIdentity, DelegationChain, DelegationIdentity }, options) => {
    const key = Ed25519KeyIdentity.generate(seed);

    /** A client whose requests meet the fates listed for their endpoint, in turn. Its agent retries with no wait. */
    function clientWith(fates = {}, identity = key) {
      const requests = [];
      const agent = HttpAgent.createSync({
        host: server.url,
        rootKey: server.rootKey,
        identity,
        backoffStrategy: () => ({ next: () => 0 }),
        fetch: (url, init) => {
          const endpoint = String(url).split('/').at(-1);
          requests.push(endpoint);
          return (fates[endpoint]?.shift() ?? arrives)(() => fetch(url, init));
        },
      });
      const sent = (endpoint) => requests.filter((each) => each === endpoint).length;
      return { db: connect(schema, agentTransport(agent, canister.id, options)), agent, sent };
    }

    describe('a write whose reply is lost, and whose second copy finds the canister stopped,', () => {
      test.each([
        ['an insert', [], insert, { name: 'a' }],
        [
          'a keyed batch',
          [],
          (db) => db.batch((b) => [insert(b)], { idempotencyKey: agentName }),
          [{ name: 'a' }],
        ],
        ['a commit', [arrives, arrives], (db) => db.transaction(insert), { name: 'a' }],
      ])('gives its result: %s', async (_, earlier, write, result) => {
        const { db, sent } = clientWith({ call: [...earlier, replyLost(stop)] });
        expect(await write(db)).toEqual(result);
        expect([sent('call'), await storedTags()]).toEqual([earlier.length + 2, ['a']]);
      });

      test('gives its result when it is not the agent that sent the copy', async () => {
        const resentOnTheWay = async (send) => (await send(), stop(), send());
        expect(await insert(clientWith({ call: [resentOnTheWay] }).db)).toEqual({ name: 'a' });
      });

      test("gives the database's own refusal", async () => {
        await insert(direct);
        const { db } = clientWith({ call: [replyLost(stop)] });
        expect(await codeOf(() => insert(db))).toBe('PRIMARY_KEY_CONFLICT');
      });

      test('is unknown if its status cannot be read', async () => {
        const { db } = clientWith({ call: [replyLost(stop)], read_state: Array(9).fill(neverArrives) });
        expect([await codeOf(() => insert(db)), await storedTags()]).toEqual(['UNKNOWN_OUTCOME', ['a']]);
      });
    });

    test('a refused write is unknown while an earlier copy may still run, and refused if there was none', async () => {
      let deliver;
      const delayed = (send) => ((deliver = send), neverArrives());
      const { db } = clientWith({ call: [delayed] });
      stop();
      expect(await codeOf(() => insert(db))).toBe('UNKNOWN_OUTCOME');
      expect(await codeOf(() => db.tags.insert({ name: 'b' }))).toBe('CANISTER_STOPPED');
      canister.start();
      await deliver();
      expect(await storedTags()).toEqual(['a']);
    });

    test('an expired sign-in is reported with no resend of ours, and a new one works', async () => {
      const session = Ed25519KeyIdentity.generate();
      const signIn = async (minutes) =>
        DelegationIdentity.fromDelegation(
          session,
          await DelegationChain.create(key, session.getPublicKey(), new Date(Date.now() + minutes * 60_000)),
        );
      const calls = [
        (db) => db.tags.count(),
        (db) => db.consensus.tags.count(),
        insert,
        (db) => db.batch((b) => [insert(b)], { idempotencyKey: 'expired' }),
        (db) => db.transaction(insert),
      ];
      for (const call of calls) {
        const { db, sent } = clientWith({}, await signIn(-1));
        await expect(call(db)).rejects.toMatchObject({
          name: 'AccessDeniedError',
          code: 'SIGN_IN_EXPIRED',
          message: expect.stringContaining('Sign in again'),
        });
        // The agent itself tries four times.
        expect(sent('call') + sent('query')).toBeLessThanOrEqual(4);
      }
      const { db, agent } = clientWith({}, await signIn(-1));
      await codeOf(() => insert(db));
      agent.replaceIdentity(await signIn(10));
      expect(await insert(db)).toEqual({ name: 'a' });
    });

    test('a sign-in that expires while a write is under way leaves its outcome unknown', async () => {
      const { db } = clientWith({
        call: [replyLost(() => {}), ...Array(3).fill(expiredFor('10:00:00.000000001'))],
      });
      await expect(insert(db)).rejects.toMatchObject({
        code: 'UNKNOWN_OUTCOME',
        message: expect.stringContaining('Sign in again'),
      });
      expect(await storedTags()).toEqual(['a']);

      const late = clientWith({ call: Array(4).fill(expiredFor('11:00:00.123456789')) });
      expect(await codeOf(() => insert(late.db))).toBe('SIGN_IN_EXPIRED');
    });

    test('a read is asked again after HTTP 429, but not after a refusal that would only come again', async () => {
      expect(await clientWith({ query: Array(4).fill(refused(429, 'Slow down')) }).db.tags.count()).toBe(0);
      const { db } = clientWith({ query: Array(4).fill(refused(400, 'Invalid signature')) });
      await expect(db.tags.count()).rejects.toMatchObject({
        code: 'CALL_REJECTED',
        message: expect.stringContaining('Invalid signature'),
      });
    });
  },
);
