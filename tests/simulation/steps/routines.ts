// One caller repeats one simple write, by itself or each time in a transaction of its own. The kernel has shortcuts
// for both, which a request meets only when it comes again. Other steps fall between a routine's calls.
import { SIGNED_IN } from '../messages.ts';
import { Random } from '../random.ts';
import { withoutGrants } from './access.ts';
import { generatorFor, isWanted } from './draw.ts';
import { send } from './requests.ts';
import { begin, commit } from './transactions.ts';

const FORMS = 12;
/** Each form gives way to a new one after about this many routines. */
const ROUTINES_PER_FORM = 4;
/** A simple write is short, so its trap must come early. */
const TRAPS = { within: 5e5 };

function writeOf(world, seed, transaction) {
  const form = new Random(seed);
  const caller = form.pick([...SIGNED_IN, 'root', 'ann', 'bob']);
  return generatorFor(world, form, caller, transaction).simpleWrite(transaction);
}

function drawForm(world) {
  const { random } = world;
  if (random.chance(1 / ROUTINES_PER_FORM)) world.firstRoutine++;
  for (;;) {
    const seed = world.firstRoutine + random.below(FORMS);
    const request = writeOf(world, seed);
    if (isWanted(world, request) || random.chance(0.05)) return { seed, caller: request.caller };
  }
}

/** Another transaction goes first, so that the kernel has a shortcut for the commits of the caller as it now is. */
function commitWithoutGrants(world, transaction) {
  withoutGrants(world, transaction.owner, () => {
    const empty = begin(world, transaction.owner);
    if (empty) commit(world, empty);
    commit(world, transaction);
  });
}

/** It yields between its calls. */
function* routine(world) {
  const { seed, caller } = drawForm(world);
  const isTransacted = world.random.chance(0.4);
  for (let left = 2 + world.random.below(4); left > 0; left--) {
    const transaction = isTransacted ? begin(world, caller) : undefined;
    if (isTransacted) yield;
    if (isTransacted && !transaction) return;
    send(world, writeOf(world, seed, transaction), TRAPS);
    if (transaction) {
      yield;
      (world.random.chance(0.08) ? commitWithoutGrants : commit)(world, transaction);
    }
    const company = world.open.length > 0 ? 'beside open transactions' : 'alone';
    world.count(`routine: ${transaction ? 'begin, write, commit' : 'simple write'}, ${company}`);
    if (left > 1) yield;
  }
}

export function continueRoutine(world) {
  if ((world.routine ??= routine(world)).next().done) world.routine = undefined;
}
