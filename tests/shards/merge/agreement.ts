// The property: whatever is asked of a cluster, it answers as one database with the same rows does.
import { inspect } from 'node:util';
import { Principal } from '@dfinity/principal';
import { CisternError } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { expect } from 'vitest';
import { schema } from '../../fixtures/shards-merge/schema.ts';
import { Random } from '../../simulation/random.ts';
import { buildFixture } from '../../support/build.ts';
import { makeCluster } from '../../support/cluster.ts';
import { times } from '../../support/lists.ts';
import { perform, randomRead, randomSample, randomWrite } from './random-calls.ts';
import { SAMPLE_VALUES, TEAMS, USERS } from './values.ts';

/** `undefined` stands for a caller with every right. */
export const CALLERS = [undefined, undefined, undefined, ...USERS, ...USERS, Principal.anonymous()];
export const COLOURS = ['red', 'Red', 'red', 'unused'].map((name, index) => ({ id: index + 1, name }));

export const mergeCluster = async (shards) =>
  makeCluster({ shards, schema, wasm: (await buildFixture('shards-merge')).wasm });

export const randomTeams = (random) =>
  TEAMS.map((id) => ({
    id,
    motto: random.pick([null, ...SAMPLE_VALUES.label]),
    members: USERS.filter(() => random.chance(0.6)).map((user) => ({ user, is_admin: random.chance(0.5) })),
    samples: times(random.below(10), (index) => {
      const sample = randomSample(random, id, index);
      delete sample.team;
      return sample;
    }),
  }));

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

const shown = (value) => inspect(value, { depth: null, maxArrayLength: null, breakLength: Infinity });

async function outcomeOf(work) {
  try {
    return { result: await work() };
  } catch (error) {
    if (!(error instanceof CisternError)) throw error;
    return { code: error.code, step: error.step };
  }
}

/** Gives the outcome that both have. */
async function expectSame([single, cluster], work, about) {
  const expected = await outcomeOf(() => work(single));
  const actual = await outcomeOf(() => work(cluster));
  if (shown(actual) !== shown(expected)) expect(shown(actual), shown(about)).toBe(shown(expected));
  return expected;
}

/** One read, a few of its pages, or a batch of reads. Gives whether it was answered with something. */
export async function compareRead(random, pair, about) {
  const calls = times(random.chance(0.1) ? 3 : 1, () => randomRead(random));
  const tidy = (result, at) => (calls[at].isUnordered ? result.map(shown).sort() : result);
  if (calls.length > 1) {
    // A batch that names two tenants, and has no step for all of them, is refused.
    calls.push({ table: 'teams', method: 'count' });
    const batch = async (db) => (await db.batch((b) => calls.map((call) => perform(b, call)))).map(tidy);
    return 'result' in (await expectSame(pair, batch, { ...about, calls }));
  }
  let [call] = calls;
  for (let page = 1; ; page++) {
    const { result } = await expectSame(pair, async (db) => tidy(await perform(db, call), 0), {
      ...about,
      call,
    });
    if (call.method !== 'page' || !result?.next || page === 3) return Boolean(result) && result.length !== 0;
    call = { ...call, options: { ...call.options, after: result.next } };
  }
}

/** One write, or several for one tenant in a batch or a transaction. Gives whether it was applied. */
async function compareWrite(random, pair, about) {
  const team = random.chance(0.05) ? 'absent' : random.pick(TEAMS);
  const form = random.weighted({ call: 6, batch: 1, transaction: 1 });
  const calls = times(form === 'call' ? 1 : 2, () => randomWrite(random, team));
  const inTurn = async (tx) => [await perform(tx, calls[0]), await perform(tx, calls[1])];
  const atOnce = (tx) => calls.map((call) => perform(tx, call));
  const work = {
    call: (db) => perform(db, calls[0]),
    batch: (db) => db.batch(atOnce),
    transaction: (db) => db.transaction(db === pair[0] ? atOnce : inTurn),
  }[form];
  return 'result' in (await expectSame(pair, work, { ...about, form, calls }));
}

/**
 * Makes the same random reads and writes, as several callers, on a cluster of canisters and on one database.
 * `reshapes` change the cluster, one before each round. Gives how many reads found something, and how many writes held.
 */
export async function runAgreement(cluster, { seed, steps, reshapes }) {
  const random = new Random(seed);
  using single = openDatabase(schema);
  const pairs = new Map(
    CALLERS.map((caller) => [
      caller,
      caller ? [single.as(caller), cluster.connectAs(caller)] : [single, cluster.db],
    ]),
  );
  const both = pairs.get(undefined);
  const teams = randomTeams(random);
  for (const db of both) {
    await db.colours.insertMany(COLOURS);
    for (const team of teams) await db.teams.insert(team);
  }

  const done = { reads: 0, writes: 0 };
  for (const [round, reshape] of reshapes.entries()) {
    await reshape(cluster);
    const name = random.pick(SAMPLE_VALUES.label);
    for (const db of both) await db.colours.update({ where: { id: 2 }, set: { name } });
    for (let step = 0; step < steps; step++) {
      const caller = random.pick(CALLERS);
      const about = { seed, round, step, caller: caller?.toText() };
      if (random.chance(0.3)) done.writes += Number(await compareWrite(random, pairs.get(caller), about));
      else done.reads += Number(await compareRead(random, pairs.get(caller), about));
    }
  }
  for (const table of ['teams', 'members', 'samples', 'parts'])
    expect(await collect(cluster.db[table].iterate({ pageSize: 40 }))).toEqual(single[table].select());
  return done;
}

export const growBy =
  (count) =>
  async ({ addShard, db }) => {
    for (let added = 0; added < count; added++) await addShard();
    await db.shards.rebalance();
  };
