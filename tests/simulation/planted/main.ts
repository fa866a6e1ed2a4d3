// `npm run simulate:planted`: makes each mistake in a scratch copy of the source, and runs the simulator there.
import { runWithFault } from '../../support/plant.ts';
import { PLANTED_FAULTS } from './faults.ts';

const COPIED = ['tests/simulation', 'tests/fixtures/simulation'];
const RUN = ['tests/simulation/main.ts', '--seed', '1', '--steps', '5000', '--episodes', '1'];

for (const [name, fault] of Object.entries(PLANTED_FAULTS)) {
  const { stderr } = runWithFault(fault, COPIED, RUN);
  // A copy that does not build has caught nothing.
  const [, step, verdict] = /^Seed 1 fails at step (\d+).*\n(?: {2}.*\n)*(.*)/m.exec(stderr) ?? [];
  console.log(
    step ? `Caught at step ${step}: ${name}.\n  ${verdict.slice(0, 150)}` : `MISSED: ${name}.\n${stderr}`,
  );
  if (!step) process.exitCode = 1;
}
