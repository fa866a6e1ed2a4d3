import { checkCertifiedRoot } from './certified.ts';
import { checkRows, checkSerializable, checkStableMemory } from './checks.ts';
import { replicasOf } from './replicas.ts';
import { changeAccess, changeSeat, grantAtStart } from './steps/access.ts';
import { drawFunctionCall, drawRawWrite, drawRequest, drawUntrustedRequest } from './steps/draw.ts';
import { beginBackup, beginRestore, upgrade } from './steps/operations.ts';
import { send, submit } from './steps/requests.ts';
import { continueRoutine } from './steps/routines.ts';
import { endShortage, markStrained, startShortage } from './steps/shortages.ts';
import { begin, commit, passTime, rollback, status } from './steps/transactions.ts';
import { DAY, show, World } from './world.ts';

const SHORTAGE_STEPS = 70;
const SPELL_STEPS = 120;
const FILE_CHECK_EVERY = 250;
const MOST_INVOICES = 100;

/** Mostly an open transaction, and now and then one that has ended. */
const withTransaction = (step) => (world) => {
  const { random, open, transactions } = world;
  const transaction = random.pick(open.length > 0 && random.chance(0.95) ? open : transactions);
  if (transaction) step(world, transaction);
};

const request = (world, transaction) => submit(world, drawRequest(world, transaction));

const STEPS = {
  request,
  untrustedRequest: (world) => submit(world, drawUntrustedRequest(world)),
  rawWrite: (world) => submit(world, drawRawWrite(world)),
  functionCall: (world) => submit(world, drawFunctionCall(world)),
  begin,
  changeAccess,
  changeSeat,
  routine: continueRoutine,
  inTransaction: withTransaction(request),
  commit: withTransaction(commit),
  rollback: withTransaction(rollback),
  status: withTransaction(status),
  wait: (world) => passTime(world, world.random.pick([1, 1000, 1000, 5000, 10_000, 20_000])),
  deliver: (world) => world.pending.splice(world.random.below(world.pending.length), 1)[0]?.(),
};

function weightsOf({ open, pending, isQuiet }) {
  return {
    request: 20,
    untrustedRequest: 6,
    functionCall: 5,
    rawWrite: 2,
    inTransaction: 14 * Math.min(open.length, 3),
    begin: isQuiet ? 0 : open.length < 3 ? 12 : 5,
    commit: (isQuiet ? 8 : 2.2) * open.length,
    rollback: 0.25 * open.length,
    status: 1,
    changeAccess: 1.5,
    changeSeat: 1.5,
    routine: 18,
    wait: 2.5,
    deliver: 3 * pending.length,
  };
}

/** What is too slow to leave to chance happens a set number of times, at random steps. */
function schedule({ random }, steps) {
  const events = new Map();
  const at = (step, event) => events.set(step, [...(events.get(step) ?? []), event]);
  const between = (from, to, event) => at(Math.floor(steps * (from + random.next() * (to - from))), event);
  between(0.1, 0.9, (world) => upgrade(world, 'broken'));
  between(0.1, 0.9, (world) => upgrade(world, 'second', { traps: 1 }));
  between(0.3, 0.6, (world) => upgrade(world, 'second'));
  if (random.chance(0.5)) between(0.1, 0.9, (world) => upgrade(world, 'first'));
  between(0.2, 0.9, (world) => passTime(world, DAY + 1));
  between(0.3, 0.9, (world) => beginRestore(world, { isDamaged: true }));
  for (let start = 0; start + 1000 <= steps; start += 1000) {
    const place = (from, span) => start + from + random.below(span);
    at(place(50, 150), beginBackup);
    at(place(200, 700), beginBackup);
    at(place(400, 500), beginRestore);
    ['disk', 'heap', 'snapshots', 'heap'].forEach((kind, index) => {
      const first = place(200 + 200 * index, 100);
      at(first, (world) => startShortage(world, kind));
      at(first + SHORTAGE_STEPS, endShortage);
    });
  }
  return events;
}

function step(world, events = []) {
  for (const event of events) {
    markStrained(world);
    event(world);
  }
  markStrained(world);
  if (world.data.tables.invoices.size > MOST_INVOICES) {
    send(world, {
      caller: 'root',
      via: 'batch',
      operations: [{ kind: 'delete', table: 'invoices', behavior: 'Declared' }],
    });
  } else STEPS[world.random.weighted(weightsOf(world))](world);
  checkRows(world);
  checkCertifiedRoot(world);
  world.count('steps');
}

/** Installs a canister and takes it through `steps` steps. `tally` gets how often each thing happened. */
export function simulate({ releases, seed, steps, tally = {} }) {
  const world = new World(seed, releases, tally);
  world.firstForm = world.random.below(2 ** 30);
  world.firstRoutine = world.random.below(2 ** 30);
  const events = schedule(world, steps);
  let made = 0;
  try {
    for (const name of ['ann', 'bob']) grantAtStart(world, name);
    const feedReplicas = replicasOf(world, seed);
    for (; made < steps; made++) {
      // With no transaction open, the engine takes other paths.
      if (made % SPELL_STEPS === 0) world.isQuiet = world.random.chance(0.25);
      step(world, events.get(made));
      feedReplicas();
      if (made % FILE_CHECK_EVERY === 0) checkStableMemory(world);
    }
    checkSerializable(world);
  } catch (error) {
    const trail = world.trail.map((entry) => `  ${entry.map(show).join(' ')}`).join('\n');
    const message = `Seed ${seed} fails at step ${made}: ${error.message}\nThe last calls were:\n${trail}`;
    throw new Error(message, { cause: error });
  }
  return tally;
}
