// `npm run policies:planted [WORDS...]`: makes each leak, or each whose name has some of these words, in a scratch
// copy of the source, and runs the test of two databases there.
import { runWithFault } from '../../../support/plant.ts';
import { PLANTED_LEAKS } from './leaks.ts';

const COPIED = ['tests/access/properties', 'tests/fixtures/teams', 'tests/simulation/random.ts'];
/** The seeds of coverage.long.test.ts, so that a leak which is caught here would fail that test. */
const SEEDS = { 'twins on the canister': '84', 'twins under random policies': '40' };
const RUN = ['tests/access/properties/main.ts', '--seed', '1'];
const words = process.argv.slice(2);

for (const [name, { run = 'twins on the canister', ...leak }] of Object.entries(PLANTED_LEAKS)) {
  if (words.length > 0 && !words.some((word) => name.includes(word))) continue;
  const { stderr } = runWithFault(leak, COPIED, [...RUN, '--seeds', SEEDS[run], '--only', run]);
  // A copy that does not build has caught nothing.
  const [, seed, batch] = /Seed (\d+) fails\. The twins differ[^]*?^batch: (.*)/m.exec(stderr) ?? [];
  console.log(
    seed
      ? `Caught by seed ${seed} of ${run}: ${name}.\n  ${batch.slice(0, 200)}`
      : `MISSED: ${name}.\n${stderr}`,
  );
  if (!seed) process.exitCode = 1;
}
