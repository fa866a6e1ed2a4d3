// The command line that the three simulators share.
import { parseArgs } from 'node:util';
import { runWithFault } from '../support/plant.ts';

function optionsOf(defaults) {
  const numeric = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: 'string' }]));
  const { values } = parseArgs({
    options: { ...numeric, planted: { type: 'boolean' }, only: { type: 'string' } },
  });
  for (const [name, fallback] of Object.entries(defaults)) {
    if (!/^\d+$/.test(values[name] ?? fallback))
      throw new Error(`--${name} takes a whole number, not "${values[name]}".`);
    values[name] = Number(values[name] ?? fallback);
  }
  return values;
}

function printTally(title, entries) {
  console.log(`\n${title}:`);
  for (const [what, count] of entries) console.log(`${count}`.padStart(10), what);
}

/** A seed that fails is reported, and the next one is run. */
async function runSeeds({ script, start, injected }, { seed: first, seeds, steps }) {
  const simulate = await start();
  const [tally, failed] = [{}, []];
  const before = process.cpuUsage();
  for (let seed = first; seed < first + seeds; seed++) {
    try {
      await simulate({ seed, steps, tally });
      console.log(`Seed ${seed} passes.`);
    } catch (error) {
      console.error(process.env.CISTERN_DEBUG ? error : error.message);
      failed.push(seed);
    }
  }
  const { user, system } = process.cpuUsage(before);
  const entries = Object.entries(tally).sort(([a], [b]) => a.localeCompare(b));
  printTally(
    'Work',
    entries.filter(([what]) => !injected.test(what)),
  );
  printTally(
    'Injected',
    entries.filter(([what]) => injected.test(what)),
  );
  const { steps: made = 0 } = tally;
  const cost = made > 0 ? `, at ${((user + system) / 1000 / made).toFixed(1)} ms of CPU each` : '';
  console.log(`\n${made} steps${cost}. ${seeds - failed.length} of ${seeds} seeds pass.`);
  for (const seed of failed)
    console.log(`FAILED: npm run ${script} -- --seed ${seed} --seeds 1 --steps ${steps}`);
  if (failed.length > 0) process.exitCode = 1;
}

/** Makes each mistake in a scratch copy of the source, and runs seeds there until one fails. */
function runPlanted({ entry, faults, copied }, { seed: first, seeds, steps, only = '' }) {
  const chosen = Object.entries(faults).filter(([name]) => new RegExp(only).test(name));
  if (chosen.length === 0) throw new Error(`No planted fault's name matches "${only}".`);
  for (const [name, fault] of chosen) {
    let [stderr, verdict] = [];
    for (let seed = first; !verdict && seed < first + seeds; seed++) {
      ({ stderr } = runWithFault(fault, copied, [entry, `--seed=${seed}`, '--seeds=1', `--steps=${steps}`]));
      // A copy that does not build has caught nothing.
      verdict = /^Seed \d+ fails at step .*/m.exec(stderr)?.[0];
    }
    console.log(verdict ? `Caught: ${name}.\n  ${verdict.slice(0, 200)}` : `MISSED: ${name}.\n${stderr}`);
    if (!verdict) process.exitCode = 1;
  }
}

/**
 * Runs `--seeds` seeds from `--seed` on, each for `--steps` steps. With `--planted` it does so for each planted fault,
 * or for those whose names match `--only`.
 */
export async function runCommand(simulator) {
  const options = optionsOf({ seed: Date.now() % 1e6, ...simulator.defaults });
  await (options.planted ? runPlanted : runSeeds)(simulator, options);
}
