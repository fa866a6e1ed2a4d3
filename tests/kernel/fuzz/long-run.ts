// npm run fuzz -- [cases] [seed]
import { fuzz } from './fuzzer.ts';

// Most cases end in two errors, and their stacks would be a good part of the run.
Error.stackTraceLimit = 0;

const ROUND = 100_000;
const [cases = 1_000_000, firstSeed = Date.now() % 1e9] = process.argv.slice(2).map(Number);

for (let done = 0, seed = firstSeed; done < cases; done += ROUND, seed++) {
  try {
    console.log(
      JSON.stringify({ seed, ...fuzz({ seed, cases: Math.min(ROUND, cases - done), corpusSize: 400 }) }),
    );
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
