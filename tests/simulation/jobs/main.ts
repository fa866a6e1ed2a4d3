// `npm run simulate:jobs`: long runs of a backfill.
import { runCommand } from '../command.ts';
import { PLANTED_FAULTS } from './faults.ts';
import { simulateJobs } from './simulate.ts';

await runCommand({
  script: 'simulate:jobs',
  entry: 'tests/simulation/jobs/main.ts',
  defaults: { seeds: 20, steps: 200 },
  start: () => simulateJobs,
  injected: /^(trapped|upgrade|restore)$/,
  faults: PLANTED_FAULTS,
  copied: ['tests/simulation', 'tests/jobs', 'tests/fixtures/jobs', 'tests/fixtures/simulation'],
});
