import { connect, connectFunctions } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { functions } from '../fixtures/functions/functions.ts';
import { schema } from '../fixtures/functions/schema.ts';
import { buildFixture } from '../support/build.ts';

export const admin = testPrincipal('admin');

export async function start() {
  const { wasm, did } = await buildFixture('functions');
  const canister = new LocalHost().install(wasm, { arg: initArg([admin]) });
  /** A canister's calls are all replicated, and bypass inspect_message. */
  const as = (name, { fromCanister = false, reads = fromCanister ? 'consensus' : 'query' } = {}) =>
    connectFunctions(functions, canister.transport(name && testPrincipal(name), { fromCanister }), { reads });
  return { wasm, did, canister, as, db: connect(schema, canister.transport(admin)) };
}
