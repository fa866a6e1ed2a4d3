// npm run fuzz:inflate -- [cases] [seed]
import { openNodeEngine } from '../../../packages/node-engine/src/open-node-engine.ts';
import { fuzzInflater } from './inflate-fuzzer.ts';
import { sanitizedValues } from './sanitizer.ts';

Error.stackTraceLimit = 0;

const ROUND = 50_000;
/** The sanitizer checks every access to memory, which is slow, so only this share of the rounds runs under it. */
const SANITIZED_EVERY = 10;
const [cases = 1_000_000, firstSeed = Date.now() % 1e9] = process.argv.slice(2).map(Number);
const [plain, sanitized] = [openNodeEngine().values, sanitizedValues().values];

for (let round = 0; round * ROUND < cases; round++) {
  const [seed, isSanitized] = [firstSeed + round, round % SANITIZED_EVERY === 0];
  try {
    const options = { seed, cases: Math.min(ROUND, cases - round * ROUND), largeEvery: 2000 };
    console.log(
      JSON.stringify({ seed, isSanitized, ...fuzzInflater(isSanitized ? sanitized : plain, options) }),
    );
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
