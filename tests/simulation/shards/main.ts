// `npm run simulate:shards`: long runs of a cluster. With `--limits`, it moves the largest buckets that may be moved.
import { runCommand } from '../command.ts';
import { PLANTED_FAULTS } from './faults.ts';
import { checkByteLimit, checkRowLimit } from './limits.ts';
import { simulate } from './simulate.ts';

async function simulateInto({ seed, steps, tally }) {
  const counts = { ...(await simulate(seed, steps)), steps };
  for (const [what, count] of Object.entries(counts)) tally[what] = (tally[what] ?? 0) + count;
}

if (process.argv.includes('--limits')) {
  await checkRowLimit();
  await checkByteLimit();
  console.log('A bucket moves at each limit, and stays past it.');
} else {
  await runCommand({
    script: 'simulate:shards',
    entry: 'tests/simulation/shards/main.ts',
    defaults: { seeds: 10, steps: 3000 },
    start: () => simulateInto,
    injected: /^(lostRequest|lostReply|late|twice|kills|upgrades)$/,
    faults: PLANTED_FAULTS,
    copied: ['tests/simulation', 'tests/shards', 'tests/fixtures/shards'],
  });
}
