import { Principal } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { schema } from '../fixtures/feeds/schema.ts';
import { buildFixture } from '../support/build.ts';

export const [ROOT, ANN, BOB] = ['root', 'ann', 'bob'].map((name) => testPrincipal(name));

/** Installs tests/fixtures/feeds. `db` has full rights, and the others have no grant. */
export async function installFeeds() {
  const host = new LocalHost({ pageCharges: false });
  const { wasm } = await buildFixture('feeds');
  const canister = host.install(wasm, { arg: initArg([ROOT]) });
  const [db, ann, bob, anonymous] = [ROOT, ANN, BOB, Principal.anonymous()].map((caller) =>
    connect(schema, canister.transport(caller)),
  );
  return { host, canister, wasm, db, ann, bob, anonymous };
}

/** Takes a position now. Each call of the result gives the changes since the last. */
export async function follow(table) {
  let { next: after } = await table.changes();
  return async () => {
    const all = [];
    for (let more = true; more;) {
      const page = await table.changes({ after });
      all.push(...page.changes);
      ({ next: after, more } = page);
    }
    return all;
  };
}

export const brief = (changes) => changes.map(({ kind, key }) => `${kind} ${key.id}`);

export const EXPIRED = { code: 'POSITION_EXPIRED' };

/** A transport that keeps the cost of each call. */
export function metered(canister) {
  const costs = [];
  const call = (mode) => async (method, arg) => {
    const { reply, ...cost } = canister[mode](method, arg, { sender: ROOT });
    costs.push(cost);
    return reply;
  };
  return { costs, transport: { query: call('query'), update: call('update') } };
}
