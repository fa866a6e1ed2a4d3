import { Example } from '../example.ts';
import { figure } from '../report.ts';
import { mebibytes, type Finding } from './finding.ts';

const GIB = 2 ** 30;
const FIRST_ID = 1000;
const ROWS_PER_CALL = 500;
const FILLER = 'abcdefghij'.repeat(50_000);
/** An allocator may need a second place for a message. */
const SLACK = FILLER.length;

const INSERT_POSTS = `INSERT INTO posts (id, title, content, author_id) SELECT n, 'post', n || ? || n, 1 FROM numbers`;

/** Fills a database past 5 GiB, upgrades it, and reads and writes it on both sides of the 4 GiB offset. */
export async function largeFindings(wasm: Uint8Array): Promise<Finding[]> {
  const example = new Example(wasm);
  const { db } = example;
  const size = async (): Promise<number> => (await db.metrics()).databaseBytes;
  let next = FIRST_ID;
  const fillTo = async (bytes: number): Promise<void> => {
    for (; (await size()) <= bytes; next += ROWS_PER_CALL)
      await example.fill(next, next + ROWS_PER_CALL - 1, INSERT_POSTS, FILLER);
  };

  await fillTo(GIB / 8);
  // The memory grows to what its largest call has needed, so the small database gets the same calls as the full one.
  await db.posts.get(FIRST_ID);
  await db.posts.insert({ id: FIRST_ID - 1, title: 'first', content: FILLER, author_id: 1 });
  const early = await example.heap();
  await fillTo(4 * GIB);
  // The file crossed the offset in the last call, and stable memory a little before it did.
  const crossing = Array.from({ length: 2 * ROWS_PER_CALL }, (_, back) => next - 1 - back);
  await fillTo(5 * GIB);
  const filled = await example.heap();
  const upgrade = example.upgrade(wasm);

  const wrong: number[] = [];
  const check = async (id: number, content: string): Promise<void> => {
    if ((await db.posts.get(id))?.content !== content) wrong.push(id);
  };
  const ids = [FIRST_ID, ...crossing, next - 1];
  for (const id of ids) await check(id, `${id}${FILLER}${id}`);
  for (const id of [FIRST_ID, next - 1])
    await db.posts.update({ where: { id }, set: { content: `changed ${id}` } });
  const added = await db.posts.insert({ title: 'last', content: FILLER, author_id: 1 });
  const late = await example.heap();
  example.upgrade(wasm);
  for (const id of [FIRST_ID, next - 1]) await check(id, `changed ${id}`);
  await check(added.id, FILLER);

  const heaps = [early, filled, late];
  const listed = (part: 'memory' | 'engine'): string => heaps.map((heap) => mebibytes(heap[part])).join(', ');
  return [
    {
      name: 'more than 5 GiB: upgraded, read and written on both sides of 4 GiB',
      measured: `${((await size()) / GIB).toFixed(2)} GiB; ${wrong.length} of ${ids.length + 3} rows read wrong; upgrade ${figure(upgrade.plain)}`,
      holds: wrong.length === 0,
    },
    {
      name: 'its heap: small, full, and after the reads and writes',
      measured: `Wasm memory ${listed('memory')}; the engine's use ${listed('engine')}`,
      holds: heaps.every(
        ({ memory, engine }) => memory <= early.memory + SLACK && engine <= early.engine + SLACK,
      ),
    },
  ];
}
