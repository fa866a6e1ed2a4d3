// `npm run simulate`: long runs. Each episode has a new canister and the next seed.
import { parseArgs } from 'node:util';
import { buildReleases } from './releases.ts';
import { simulate } from './simulate.ts';

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: `${Date.now() % 1e6}` },
    steps: { type: 'string', default: '5000' },
    episodes: { type: 'string', default: '40' },
  },
});
const [first, steps, episodes] = ['seed', 'steps', 'episodes'].map((name) => {
  if (/^\d+$/.test(values[name])) return Number(values[name]);
  throw new Error(`--${name} takes a whole number, not "${values[name]}".`);
});

const releases = await buildReleases();
const tally = {};
for (let seed = first; seed < first + episodes; seed++) {
  try {
    simulate({ releases, seed, steps, tally });
    console.log(`Seed ${seed} passes.`);
  } catch (error) {
    console.error(process.env.CISTERN_DEBUG ? error : error.message);
    process.exitCode = 1;
  }
}
for (const what of Object.keys(tally).sort()) console.log(`${tally[what]}`.padStart(8), what);
