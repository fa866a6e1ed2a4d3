// `npm run simulate:shards -- --seed 1 --seeds 10 --steps 3000`. With `--planted`, it runs once with each planted fault.
// With `--limits`, it moves the largest buckets that may be moved.
import { parseArgs } from 'node:util';
import { runWithFault } from '../../support/plant.ts';
import { PLANTED_FAULTS } from './faults.ts';
import { checkByteLimit, checkRowLimit } from './limits.ts';
import { simulate } from './simulate.ts';

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    seeds: { type: 'string', default: '10' },
    steps: { type: 'string', default: '3000' },
    limits: { type: 'boolean', default: false },
    planted: { type: 'boolean', default: false },
  },
});
const COPIED = ['tests/simulation', 'tests/shards', 'tests/fixtures/shards'];

if (values.limits) {
  await checkRowLimit();
  await checkByteLimit();
  console.log('A bucket moves at each limit, and stays past it.');
} else if (values.planted) {
  const run = [
    'tests/simulation/shards/main.ts',
    '--seed',
    values.seed,
    '--seeds',
    values.seeds,
    '--steps',
    values.steps,
  ];
  for (const [name, fault] of Object.entries(PLANTED_FAULTS)) {
    const { stderr } = runWithFault(fault, COPIED, run);
    // A copy that does not build has caught nothing.
    const [, verdict] = /^Error: (Seed \d+ fails at step .*)/m.exec(stderr) ?? [];
    console.log(verdict ? `Caught: ${name}.\n  ${verdict}` : `MISSED: ${name}.\n${stderr}`);
    if (!verdict) process.exitCode = 1;
  }
} else {
  for (let seed = Number(values.seed); seed < Number(values.seed) + Number(values.seeds); seed++)
    console.log(`Seed ${seed}: ${JSON.stringify(await simulate(seed, Number(values.steps)))}`);
}
