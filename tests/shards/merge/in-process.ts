// The merger over databases in this process, which answer many times faster than canisters.
import { openDatabase } from 'cistern-db/node';
import { dataApi } from '../../../packages/client/src/data/data-api.ts';
import { mergeReads } from '../../../packages/client/src/shards/merge/index.ts';
import { schema } from '../../fixtures/shards-merge/schema.ts';
import { Random } from '../../simulation/random.ts';
import { times } from '../../support/lists.ts';
import { CALLERS, COLOURS, compareRead, randomTeams } from './agreement.ts';

const seenBy = (db, caller) => (caller ? db.as(caller) : db);

/** Puts each team on the shard that `placeOf` gives, and all of them in one database too. */
export function splitDatabase(teams, count, placeOf) {
  const [single, ...shards] = times(count + 1, () => openDatabase(schema));
  for (const db of [single, ...shards]) db.colours.insertMany(COLOURS);
  teams.forEach((team, index) => [single, shards[placeOf(index)]].forEach((db) => db.teams.insert(team)));
  const merged = (caller) =>
    dataApi(schema, (requests) =>
      mergeReads(schema, requests, async (questions) =>
        shards.map((db) => seenBy(db, caller).batch(() => questions)),
      ),
    );
  return {
    shards,
    pairFor: (caller) => [seenBy(single, caller), merged(caller)],
    [Symbol.dispose]: () => [single, ...shards].forEach((db) => db.close()),
  };
}

/** Gives how many of the reads found something. */
export async function compareMergedReads(seed, reads) {
  const random = new Random(seed);
  const count = 2 + random.below(3);
  using split = splitDatabase(randomTeams(random), count, () => random.below(count));
  let found = 0;
  for (let step = 0; step < reads; step++) {
    const caller = random.pick(CALLERS);
    found += Number(
      await compareRead(random, split.pairFor(caller), { seed, step, caller: caller?.toText() }),
    );
  }
  return found;
}
