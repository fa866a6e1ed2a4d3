import assert from 'node:assert/strict';
import { upgradeArg } from 'cistern-db/testing';
import { buildNextRelease } from '../../shards/releases.ts';
import { Random } from '../random.ts';
import { isSetback } from './ledger.ts';
import { makeWorld } from './world.ts';

const FATES = { answered: 84, lostRequest: 3, lostReply: 6, late: 4, twice: 3 };
const WORK = { insert: 4, remove: 2, resend: 2, transact: 2, readTenant: 2, readAll: 1 };
const stopsMover = (error) => isSetback(error) || error.code === 'MOVE_REFUSED';

/** Tenants work while two movers drain and refill shards, die, and meet upgrades. Gives counts of what happened. */
export async function simulate(seed, steps) {
  const random = new Random(seed);
  const { cluster, ledger, network, failures, newActor, start, checkOwners, checkAtRest } =
    await makeWorld(3);
  const releases = [cluster.wasm, await buildNextRelease()];
  const installed = cluster.ids.map(() => 0);
  const tenants = [newActor(), newActor(), newActor()];
  const movers = [newActor(), newActor()];

  function upgrade(index, release) {
    cluster.canisters[index].upgrade(releases[release], { arg: upgradeArg() });
    installed[index] = release;
    network.count('upgrades');
  }

  async function operate({ shards }) {
    const draining = (await shards.list()).shards.find(({ isDraining }) => isDraining);
    const { bucketsMoved } = await shards.rebalance({ onProgress: () => network.count('moves') });
    if (bucketsMoved > 0) return;
    await (draining
      ? shards.add(draining.id)
      : shards.drain(random.pick(cluster.ids), { onProgress: () => network.count('moves') }));
  }

  async function step(number) {
    for (const actor of tenants.filter(({ isBusy }) => !isBusy)) {
      const work = random.weighted(WORK);
      network.count(work);
      const client = work === 'readAll' ? actor.cluster : actor.db;
      await start(actor, () => ledger[work](client, random.pick(ledger.shops)), isSetback);
    }
    for (const actor of movers)
      if (!actor.isBusy && random.chance(0.1)) await start(actor, () => operate(actor.db), stopsMover);
    if (random.chance(0.01)) {
      const index = random.below(movers.length);
      movers[index].isDead = true;
      movers[index] = newActor();
      network.count('kills');
    }
    // From halfway on, the canisters get a release with a migration, one after another.
    const behind = installed.indexOf(0);
    if (number > steps / 2 && behind >= 0 && random.chance(0.03)) upgrade(behind, 1);
    else if (random.chance(0.002)) {
      const index = random.below(installed.length);
      upgrade(index, installed[index]);
    }
    cluster.host.advanceTime(10);
    const call = random.pick(network.pending);
    // A late message may stay on its way for a whole move or more.
    if (!call || (call.isGhost && random.chance(0.9))) return;
    // The IC runs one update twice only if it is sent twice, which clients do with commands alone.
    const fate = random.weighted(FATES);
    await network.deliver(call, call.isGhost || (fate === 'twice' && !call.command) ? 'answered' : fate);
    if (['fence', 'install', 'decide', 'end'].includes(call.command)) await checkOwners();
    if (failures.length > 0) throw failures[0];
  }

  let number = 0;
  try {
    for (; number < steps; number++) await step(number);
    for (const actor of movers) actor.isDead = true;
    while (installed.includes(0)) upgrade(installed.indexOf(0), 1);
    // What is still on its way may begin another move.
    for (let left = 2000; network.pending.length > 0; left--) {
      assert(left > 0, 'A tenant never finishes its work.');
      await cluster.db.shards.resume();
      await network.deliver(network.pending[0]);
    }
    await cluster.db.shards.rebalance();
    await checkAtRest();
  } catch (cause) {
    throw new Error(`Seed ${seed} fails at step ${number}: ${cause.message}`, { cause });
  }
  return network.counts;
}

/** Kills a mover after each of its calls in turn, with a write just before and just after. Gives the calls of a whole run. */
export async function killAtEveryStep() {
  const { cluster, ledger, network, newActor, start, checkOwners, checkAtRest } = await makeWorld(2);
  const [, other] = cluster.ids;
  const shop = ledger.shops.at(-1);
  const tenant = cluster.connectAs(undefined, { moveRetries: 2 });
  for (let calls = 1; ; calls++) {
    const mover = newActor();
    const sent = [];
    await ledger.insert(tenant, shop);
    await start(mover, () => mover.db.shards.rebalance());
    for (; sent.length < calls && network.pending.length > 0; await network.deliver(network.pending[0]))
      sent.push(network.pending[0].command ?? 'map');
    mover.isDead = true;
    await checkOwners();
    await ledger.transact(tenant, shop);
    await cluster.db.shards.rebalance();
    // The dead mover's last message arrives only now.
    while (network.pending.length > 0) await network.deliver(network.pending[0]);
    await checkAtRest();
    if (sent.length < calls) return sent;
    await cluster.db.shards.drain(other);
    await cluster.db.shards.add(other);
  }
}
