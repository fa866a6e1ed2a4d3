import { setImmediate } from 'node:timers/promises';
import { Random } from '../../simulation/random.ts';
import { clubsWorld } from './worlds/clubs.ts';
import { teamsWorld } from './worlds/teams.ts';

/** How many episodes share one set of random policies. */
const EPISODES_FOR_POLICIES = 4;

/** Counts what a run has done, so that a test can tell that it was not idle. */
function newTally() {
  const counts = {};
  return [counts, (what, count = 1) => void (counts[what] = (counts[what] ?? 0) + count)];
}

async function withSeed(seed, work) {
  try {
    await work(new Random(seed));
    // Lets the test runner's messages through.
    await setImmediate();
  } catch (error) {
    error.message = `Seed ${seed} fails. ${error.message}`;
    throw error;
  }
}

/** Runs one episode of `property` for each seed, on the built canister. */
export async function onCanister(property, first, seeds) {
  const [counts, tally] = newTally();
  const world = await teamsWorld(tally);
  for (let seed = first; seed < first + seeds; seed++)
    await withSeed(seed, (random) => property(world, random, tally));
  return counts;
}

/** Makes up policies for each seed, and runs a few episodes of `property` under them, in this process. */
export async function underRandomPolicies(property, first, seeds) {
  const [counts, tally] = newTally();
  for (let seed = first; seed < first + seeds; seed++) {
    await withSeed(seed, async (random) => {
      const world = clubsWorld(random);
      for (let left = EPISODES_FOR_POLICIES; left > 0; left--) await property(world, random, tally);
      world.root.close();
    });
  }
  return counts;
}
