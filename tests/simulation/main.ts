// `npm run simulate`: long runs. Each seed has a new canister.
import { runCommand } from './command.ts';
import { PLANTED_FAULTS } from './faults.ts';
import { buildReleases } from './releases.ts';
import { simulate } from './simulate.ts';

await runCommand({
  script: 'simulate',
  entry: 'tests/simulation/main.ts',
  defaults: { seeds: 40, steps: 5000 },
  async start() {
    const releases = await buildReleases();
    return (run) => simulate({ releases, ...run });
  },
  injected: /^(fault|shortage|upgrade|restore):/,
  faults: PLANTED_FAULTS,
  copied: ['tests/simulation', 'tests/fixtures/simulation'],
});
