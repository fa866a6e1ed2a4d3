// `npm run policies`: long runs of the property tests of access.
import { parseArgs } from 'node:util';
import { compareWithModel } from './agreement.ts';
import { onCanister, underRandomPolicies } from './run.ts';
import { compareTwins } from './twins.ts';

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: `${Date.now() % 1e6}` },
    seeds: { type: 'string', default: '200' },
    only: { type: 'string', default: '' },
  },
});
const [first, seeds] = ['seed', 'seeds'].map((name) => {
  if (/^\d+$/.test(values[name])) return Number(values[name]);
  throw new Error(`--${name} takes a whole number, not "${values[name]}".`);
});

const RUNS = {
  'twins on the canister': [onCanister, compareTwins],
  'twins under random policies': [underRandomPolicies, compareTwins],
  'model on the canister': [onCanister, compareWithModel],
  'model under random policies': [underRandomPolicies, compareWithModel],
};

for (const [name, [run, property]] of Object.entries(RUNS).filter(([name]) => name.includes(values.only))) {
  try {
    const counts = await run(property, first, seeds);
    console.log(`${name}: ${seeds} seeds from ${first} pass.`);
    for (const what of Object.keys(counts).sort()) console.log(`${counts[what]}`.padStart(8), what);
  } catch (error) {
    console.error(`${name}: ${process.env.CISTERN_DEBUG ? error.stack : error.message}`);
    process.exitCode = 1;
  }
}
