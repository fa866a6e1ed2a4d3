import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { schema } from '../fixtures/bank/schema.ts';
import { buildFixture } from './build.ts';
import { wireCalls } from './wire-calls.ts';

export const alice = testPrincipal('alice');
export const bob = testPrincipal('bob');

/** The bank fixture in a new host, with full rights for alice and bob. */
export async function startBank() {
  const { wasm } = await buildFixture('bank');
  const host = new LocalHost();
  const canister = host.install(wasm, { arg: initArg([alice, bob]) });
  const as = (sender) => connect(schema, canister.transport(sender, { fromCanister: true }));
  const wireAs = (sender) => wireCalls(canister, schema, sender, { fromCanister: true });
  return { wasm, host, canister, as, wireAs, db: as(alice), wire: wireAs(alice) };
}
