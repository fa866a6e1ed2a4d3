import { CisternError } from 'cistern-db';
import { Example } from '../example.ts';
import { mebibytes, type Finding } from './finding.ts';

const CALLS = 100_000;
/** Enough to fill the cache of plans. */
const WARM_UP_CALLS = 10_000;
/** The canister remembers the owners of this many aborted transactions, so that memory is filled first too. */
const REMEMBERED_ABORTS = 4096;
const CALLS_PER_ROUND = 16;
const SHAPES = 600;
/** The engine's use varies with which plans are cached just then. */
const ENGINE_SLACK = 1.05;

async function refused(call: Promise<unknown>): Promise<void> {
  const outcome = await call.catch((error: unknown) => error);
  if (!(outcome instanceof CisternError))
    throw new Error('A call that had to fail did not.', { cause: outcome });
}

async function round({ db, host }: Example, turn: number): Promise<void> {
  const { id } = await db.users.insert({ name: `user${turn}`, email: `user${turn}@example.com` });
  await db.users.get(id);
  await db.posts.insertMany(
    [1, 2].map((n) => ({ title: `post${n}`, content: 'x'.repeat(turn % 900), author_id: id })),
  );
  await db.users.select({ where: { id }, with: { posts: { limit: 3 } } });
  await db.batch((b) => [b.users.update({ where: { id }, set: { name: 'renamed' } })], {
    idempotencyKey: `key${turn}`,
  });
  await refused(db.users.insert({ name: 'nobody', email: 'not an address' }));
  await db.transaction((tx) => tx.posts.update({ where: { author_id: id }, set: { published: true } }));
  const abandoned = await db.begin();
  await abandoned.users.insert({ name: 'never', email: 'never@example.com' });
  await abandoned.rollback();
  // A shape that the cache has dropped by the time it comes again.
  await db.users.update({ where: { id }, set: { name: 'again' }, expect: { max: 1 + (turn % SHAPES) } });
  await db.posts.count({ where: { author_id: id } });
  await db.posts.delete({ where: { author_id: id, title: 'post1' } });
  await db.users.delete({ where: { id: id - (turn % 2) }, behavior: 'cascade' });
  host.advanceTime(60_000);
}

export async function mixedFindings(wasm: Uint8Array): Promise<Finding[]> {
  const example = new Example(wasm);
  let turn = 0;
  const runCalls = async (calls: number): ReturnType<Example['heap']> => {
    for (let made = 0; made < calls; made += CALLS_PER_ROUND) await round(example, turn++);
    return example.heap();
  };
  for (let made = 0; made < REMEMBERED_ABORTS; made++) await (await example.db.begin()).rollback();
  const before = await runCalls(WARM_UP_CALLS);
  const after = await runCalls(CALLS);
  const both = (part: 'memory' | 'engine'): string =>
    `${mebibytes(before[part])} to ${mebibytes(after[part])}`;
  return [
    {
      name: 'the heap, before and after 100,000 mixed calls',
      measured: `Wasm memory ${both('memory')}; the engine's use ${both('engine')}`,
      holds: after.memory <= before.memory && after.engine <= before.engine * ENGINE_SLACK,
    },
  ];
}
