import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { openDatabase } from 'cistern-db/node';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { describe, expect, test } from 'vitest';
import { networkOf } from '../../packages/testing/src/faults.ts';
import { BEHAVIOURS } from '../fixtures/client/behaviours.ts';
import { CLIENT_BEHAVIOURS } from '../fixtures/client/client-behaviours.ts';
import { observe, resetRows } from '../fixtures/client/observe.ts';
import { schema } from '../fixtures/client/schema.ts';
import { buildFixture } from '../support/build.ts';

const alice = testPrincipal('alice');
const host = new LocalHost({ pageCharges: false });
const { wasm } = await buildFixture('client');
const relay = host.create();
const canister = host.install(wasm, { arg: initArg([alice, relay.id]) });
relay.install((await buildFixture('client', { entry: 'relay.ts' })).wasm, {
  arg: IDL.encode([IDL.Principal], [canister.id]),
});

const inProcess = openDatabase(schema);
const client = connect(schema, canister.transport(alice));
const ALL = { ...BEHAVIOURS, ...CLIENT_BEHAVIOURS };

async function observeInRelay(name) {
  const reply = await relay.transport(alice).update('observe', IDL.encode([IDL.Text], [name]));
  return JSON.parse(IDL.decode([IDL.Text], reply)[0]);
}

// First, so that the relay's client has made no call. These are queries, which leave nothing behind either.
test.each([
  ['by key', 'cost_of_get', 3_000_000n],
  ['of a shape that nothing prepared', 'cost_of_filter', 4_000_000n],
])('a select %s costs the calling canister little', async (_, method, limit) => {
  await resetRows(client);
  const [instructions] = IDL.decode([IDL.Nat64], relay.query(method).reply);
  expect(instructions).toBeLessThan(limit);
});

describe.each([
  ['in this process', BEHAVIOURS, (name) => observe(ALL[name], inProcess)],
  ['on the built canister', ALL, (name) => observe(ALL[name], client)],
  ['from inside a second canister', ALL, observeInRelay],
])('%s', (_, behaviours, run) => {
  test.each(Object.keys(behaviours))('%s', async (name) => {
    const { seen, expected } = await run(name);
    expect(seen).toEqual(expected);
    expect(seen).not.toEqual([]);
  });
});

describe("a canister's call with a timeout", () => {
  const network = networkOf(host);
  async function insert(name, timeout) {
    const arg = IDL.encode([IDL.Text, IDL.Float64], [name, timeout]);
    return IDL.decode([IDL.Text], await relay.transport(alice).update('insert_within', arg))[0];
  }

  test('is answered as any other', async () => {
    expect(await insert('in time', 60)).toBe('inserted');
    expect(await client.tags.exists({ where: { name: 'in time' } })).toBe(true);
  });

  test('is lost after its own time, and one with no timeout waits on', async () => {
    network.hold = ({ kind }) => kind === 'response';
    const outcomes = {};
    const calls = [0.5, 70, 1e9, 0].map(async (timeout) => {
      outcomes[timeout] = await insert(`within ${timeout}`, timeout);
    });
    const endedAfter = async (seconds) => {
      host.advanceTime(seconds * 1000);
      await new Promise((resolve) => setImmediate(resolve));
      return Object.keys(outcomes).length;
    };
    const ended = [];
    // The IC cuts the third timeout to 300 seconds.
    for (const seconds of [0, 1, 68, 1, 229, 1, 1000]) ended.push(await endedAfter(seconds));
    network.release();
    await Promise.all(calls);
    expect(ended).toEqual([0, 1, 1, 2, 2, 3, 3]);
    const lost = 'UNKNOWN_OUTCOME';
    expect(outcomes).toEqual({ 0.5: lost, 70: lost, 1e9: lost, 0: 'inserted' });
  });
});
