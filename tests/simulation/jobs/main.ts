// `npm run simulate:jobs -- [FIRST_SEED] [EPISODES]`, or with `--planted`, to see each planted fault caught.
import { runWithFault } from '../../support/plant.ts';
import { PLANTED_FAULTS } from './faults.ts';
import { simulateJobs } from './simulate.ts';

const STEPS = 200;
const COPIED = ['tests/simulation', 'tests/jobs', 'tests/fixtures/jobs', 'tests/fixtures/simulation'];

if (process.argv.includes('--planted')) {
  for (const [name, fault] of Object.entries(PLANTED_FAULTS)) {
    const { stderr } = runWithFault(fault, COPIED, ['tests/simulation/jobs/main.ts', '1', '8']);
    // A copy that does not build has caught nothing.
    const [, where, verdict] = /Error: (Seed \d+ fails at step \d+)\.\n(.*)/.exec(stderr) ?? [];
    console.log(where ? `Caught: ${name}.\n  ${where}. ${verdict}` : `MISSED: ${name}.\n${stderr}`);
    if (!where) process.exitCode = 1;
  }
} else {
  const [first = 1, episodes = 20] = process.argv.slice(2).map(Number);
  for (let seed = first; seed < first + episodes; seed++)
    console.log(seed, await simulateJobs({ seed, steps: STEPS }));
}
