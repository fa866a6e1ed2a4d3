import { connect } from 'cistern-db/client';
import { initArg, LocalHost } from 'cistern-db/testing';
import { beforeAll, expect, test } from 'vitest';
import { schema } from '../fixtures/bank/schema.ts';
import { alice } from '../support/bank.ts';
import { buildFixture } from '../support/build.ts';

const FEW_PAGES = { get: 5, update: 5, insert: 6, delete: 5 };

let db, pages;

beforeAll(async () => {
  const canister = new LocalHost().install((await buildFixture('bank')).wasm, { arg: initArg([alice]) });
  const send = (mode) => async (method, arg) => {
    const result = canister[mode](method, arg, { sender: alice, fromCanister: true });
    ({ pages } = result);
    return result.reply;
  };
  db = connect(schema, { query: send('query'), update: send('update') });
  await db.items.insertMany(Array.from({ length: 200 }, (_, id) => ({ id, value: id })));
});

const SMALL_CALLS = {
  get: (id) => db.items.get(id),
  update: (id) => db.items.update({ where: { id }, increment: { value: 1 } }),
  insert: (id) => db.items.insert({ id: 1000 + id, value: 0 }),
  delete: (id) => db.items.delete({ where: { id: 1000 + id } }),
};

/** The pages of heap that each call touches once it has been planned. */
async function heapPages() {
  const touched = {};
  for (const [name, call] of Object.entries(SMALL_CALLS)) {
    for (const id of [150, 151, 152]) await call(id);
    touched[name] = pages.heapTouched;
  }
  return touched;
}

test('a small call touches five pages of the heap, and one more if it returns what it wrote', async () => {
  expect(await heapPages()).toEqual(FEW_PAGES);
});

test('it touches no more after many large plans have come and gone', async () => {
  const shapes = 120;
  const where = (length) => ({ or: Array.from({ length }, (_, id) => ({ id, value: { gte: 0 } })) });
  for (let round = 0; round < 2; round++) {
    for (let length = 1; length <= shapes; length += 3)
      for (const extra of [{}, { id: { gte: 0 } }, { id: { lt: 500 } }, { value: { lt: 5000 } }])
        expect(
          await db.items.update({ where: { ...where(length), ...extra }, increment: { value: 1 } }),
        ).toBe(length);
  }
  expect(await db.items.get(0)).toEqual({ id: 0, value: 320 });
  expect(await heapPages()).toEqual(FEW_PAGES);
});
