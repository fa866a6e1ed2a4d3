import { connect, connectShards } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { schema as shopSchema } from '../fixtures/shards/schema.ts';
import { buildFixture } from './build.ts';

export const operator = testPrincipal('operator');

/** A cluster in one local host, with its shards added and rebalanced. `db` is the operator's client. */
export async function makeCluster({ shards = 1, schema = shopSchema, wasm, host = new LocalHost() } = {}) {
  wasm ??= (await buildFixture('shards')).wasm;
  const canisters = [];
  const ids = [];
  const install = () => {
    canisters.push(host.install(wasm, { arg: initArg([operator]) }));
    ids.push(canisters.at(-1).id.toText());
    return ids.at(-1);
  };
  const home = install();
  const transportFor = (id, caller = operator) => canisters[ids.indexOf(id)].transport(caller);
  const connectAs = (caller, options) =>
    connectShards(schema, home, (id) => transportFor(id, caller), { maxRetryDelay: 0, ...options });
  const db = connectAs(operator);
  /** Gives the new shard's id. It has no bucket until a rebalance. */
  const addShard = async () => {
    const id = install();
    await db.shards.add(id);
    return id;
  };
  /** A plain client of one canister. */
  const direct = (id, caller) => connect(schema, transportFor(id, caller), { maxRetryDelay: 0 });
  while (ids.length < shards) await addShard();
  if (shards > 1) await db.shards.rebalance();
  return { host, wasm, canisters, ids, db, transportFor, connectAs, direct, install, addShard };
}
