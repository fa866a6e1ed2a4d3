// A canister that lies: whatever it replies or rejects with, a call gives a result or a CisternError.
import { connect } from 'cistern-db/client';
import { schema } from '../fixtures/graphql/schema.ts';
import { admin, installGraphql, userId } from '../graphql/support.ts';
import { endingOf, fuzzer, refusal } from './fuzzer.ts';
import { damagedBytes, damagedTexts } from './inputs.ts';

const SAMPLE = {
  big: 1n,
  price: '1.5',
  bytes: Uint8Array.of(1),
  day: '2026-01-31',
  at: new Date(0),
  data: { a: 1 },
  who: admin,
};

const CALLS = [
  (db) => db.users.insert({ id: userId(1), username: 'a', blogPosts: [{ title: 'one two' }] }),
  (db) => db.users.insert({ username: 'a' }),
  (db) => db.samples.insert(SAMPLE),
  (db) => db.users.select({ with: { blogPosts: true, sample: true } }),
  (db) => db.blogPosts.page({ limit: 1 }),
  (db) => db.blogPosts.select({ search: 'one', highlight: ['title'] }),
  (db) => db.batch((b) => [b.users.count(), b.users.get(userId(1))]),
  (db) => db.sql.query`SELECT 1 AS one, 'a' AS two`,
  (db) => db.acl.list(),
  (db) => db.metrics(),
];

const REJECTS = [
  "Canister trapped explicitly: 'ACCESS_DENIED: no right'.",
  'IC0522: exceeded the instruction limit',
  'is stopped',
];

export const replies = fuzzer(async (random) => {
  const real = (await installGraphql()).canister.transport(admin);
  const recorded = [];
  for (const [index, call] of CALLS.entries()) {
    const record = (mode) => async (method, arg) => {
      const reply = await real[mode](method, arg);
      recorded[index] ??= reply;
      return reply;
    };
    await call(connect(schema, { query: record('query'), update: record('update') })).catch(refusal);
  }
  let lie;
  const send = async () => (lie instanceof Uint8Array ? lie : Promise.reject(lie));
  const db = connect(schema, { query: send, update: send }, { resends: 0 });
  const rejectText = damagedTexts(random, REJECTS, [...":'.", 'LIMIT_EXCEEDED', 'trap']);
  return {
    next() {
      const call = random.below(CALLS.length);
      if (random.chance(0.05)) return { call, sent: { rejectCode: random.below(8), message: rejectText() } };
      // The true answer to another call is the likeliest lie to get past the decoder.
      const reply = random.chance(0.2) ? random.pick(recorded) : recorded[call];
      return { call, sent: damagedBytes(random, reply, Math.max(0, reply.length - 120)) };
    },
    async judge({ call, sent }) {
      lie = sent;
      return endingOf(await CALLS[call](db).catch(refusal));
    },
  };
});
