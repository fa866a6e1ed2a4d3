// npm run fuzz -- [cases in all] [seed] [parser...]
import { FULL_RUN, fuzzParser, PARSERS } from './parsers.ts';

// Most cases end in an error, and its stack would be a good part of the run.
Error.stackTraceLimit = 0;

const [total = FULL_RUN, seed = Date.now() % 1e9, ...chosen] = process.argv.slice(2);
const unknown = chosen.find((name) => !Object.hasOwn(PARSERS, name));
if (unknown) throw new Error(`There is no ${unknown}. Choose from ${Object.keys(PARSERS).join(', ')}.`);

let passed = 0;
for (const name of chosen.length > 0 ? chosen : Object.keys(PARSERS)) {
  const before = process.cpuUsage();
  try {
    const { cases, ...endings } = await fuzzParser(name, Number(seed), Number(total));
    const seconds = (process.cpuUsage(before).user / 1e6).toFixed(1);
    console.log(
      name.padEnd(18),
      String(cases).padStart(8),
      `${seconds.padStart(6)} s`,
      JSON.stringify(endings),
    );
    passed += cases;
  } catch (error) {
    console.error(`${name} failed. ${error.message}`);
    process.exitCode = 1;
  }
}
console.log(`${passed} cases passed, with the seed ${seed}.`);
