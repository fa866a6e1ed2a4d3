import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { openDatabase } from 'cistern-db/node';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { describe, expect, test } from 'vitest';
import { BEHAVIOURS } from '../fixtures/client/behaviours.ts';
import { CLIENT_BEHAVIOURS } from '../fixtures/client/client-behaviours.ts';
import { observe } from '../fixtures/client/observe.ts';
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
  await observe(async () => {}, client);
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
