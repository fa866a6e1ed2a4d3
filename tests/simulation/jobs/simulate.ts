// A backfill under random writes, traps, upgrades and restores, against a model of its walk.
import { faultsOf } from '../../../packages/testing/src/faults.ts';
import { items, operator, upgraded } from '../../jobs/support.ts';
import { restoreBytes } from '../../support/backup-files.ts';
import { databaseIn } from '../../support/stable-memory.ts';
import { Random } from '../random.ts';
import { insist, same } from '../world.ts';

const ROWS = 120;
const END = 10 * ROWS;

/** The rows by their keys, and the key of the last one that was handled. */
function initialModel() {
  const fault = (id) => (id % 70 === 0 ? 'throw' : null);
  const ids = Array.from({ length: ROWS }, (_, index) => 10 * (index + 1));
  return { rows: new Map(ids.map((id) => [id, { visits: 0, fault: fault(id) }])), position: 0, handled: 0 };
}

const nextKey = ({ rows, position }) =>
  Math.min(...[...rows.keys()].filter((id) => id > position && id <= END));

/** The canister chooses how far a slice goes. All else follows from that. */
async function follow({ world, model }) {
  const { rows, state, lastError } = await world.status('visit_items');
  insist(rows >= model.handled, 'The position has moved back.');
  for (; model.handled < rows; model.handled++) {
    const row = model.rows.get((model.position = nextKey(model)));
    insist(row?.fault === null, 'It has handled a row that fails, or one too many.', model.position);
    row.visits++;
  }
  const expected = [...model.rows].sort(([a], [b]) => a - b).map(([id, row]) => ({ id, ...row }));
  same(await world.db.items.select(), expected, 'The rows differ.');
  if (state === 'finished' && !model.isDone) same(nextKey(model), Infinity, 'It has finished too early.');
  if (state === 'failed' && model.state !== 'failed')
    same(lastError.key, `id = ${nextKey(model)}`, 'It names another row.');
  Object.assign(model, { state, isDone: state === 'finished' });
}

async function mend({ world, model }) {
  if (model.state !== 'failed') return;
  const id = nextKey(model);
  if (model.rows.has(id)) {
    model.rows.get(id).fault = null;
    await world.db.items.update({ where: { id }, set: { fault: null } });
  }
  await world.jobs.retry('visit_items');
  model.state = 'running';
}

const STEPS = {
  wait: ({ world, random }) => world.pass(random.pick([0, 0, 1, 5, 5, 4000])),
  async trap({ world, model, random, tally }) {
    await mend({ world, model });
    const faults = faultsOf(world.canister);
    // The least is past the IC's own timer message, which runs no code that could trap.
    faults.trapAfter = random.magnitude(2e6, 6e7);
    world.pass(random.pick([0, 5]));
    if (faults.trapAfter === undefined) tally.trapped++;
    faults.trapAfter = undefined;
  },
  async write({ world: { db }, model: { rows }, random }) {
    const [id, free] = [random.pick([...rows.keys()]), 1 + random.below(END + 100)];
    if (rows.has(free)) {
      rows.delete(id);
      await db.items.delete({ where: { id } });
    } else if (random.chance(0.5)) {
      rows.set(free, { visits: 0, fault: null });
      await db.items.insert({ id: free });
    } else {
      rows.set(free, rows.get(id)).delete(id);
      await db.transaction((tx) => tx.items.update({ where: { id }, set: { id: free } }));
    }
  },
  mend,
  upgrade: ({ world }) => world.upgrade(),
  backup(run) {
    run.backup = { bytes: databaseIn(run.world.canister.readStable()), model: structuredClone(run.model) };
  },
  async restore(run) {
    if (!run.backup) return;
    await restoreBytes(run.world.canister.transport(operator), run.backup.bytes);
    run.model = structuredClone(run.backup.model);
  },
};
const WEIGHTS = { wait: 14, trap: 14, write: 20, mend: 4, upgrade: 1.5, backup: 2, restore: 2 };

/** Gives how often each thing happened. */
export async function simulateJobs({ seed, steps, tally = {} }) {
  tally.trapped ??= 0;
  const world = await upgraded(`${items(ROWS)} UPDATE items SET fault = 'throw' WHERE id % 70 = 0`);
  const run = { world, model: initialModel(), random: new Random(seed), tally };
  let made = 0;
  try {
    for (; made < steps; made++) {
      const step = run.random.weighted(WEIGHTS);
      await STEPS[step](run);
      await follow(run);
      for (const what of [step, 'steps']) tally[what] = (tally[what] ?? 0) + 1;
    }
    // Left alone but for its bad rows, it must come to its end.
    for (let turn = 0; !run.model.isDone; turn++) {
      insist(turn < 4 * ROWS, 'The backfill stands still.');
      await mend(run);
      world.pass(turn % 2 ? 4000 : 0);
      await follow(run);
    }
  } catch (error) {
    throw new Error(`Seed ${seed} fails at step ${made}: ${error.message}`, { cause: error });
  }
  return tally;
}
