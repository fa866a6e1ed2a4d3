import fc from 'fast-check';
import { beforeAll, beforeEach, expect, it } from 'vitest';
import { BOB, fillTeams, installTeams } from '../access/teams.ts';
import { fails } from '../support/failures.ts';

let db, ann, bob, eve;
beforeAll(async () => void ({ db, ann, bob, eve } = await installTeams()));
beforeEach(() => fillTeams(db));

it('agrees with a map, in and out of transactions', async () => {
  const step = fc.record({
    id: fc.integer({ min: 1, max: 3 }),
    price: fc.option(fc.nat(9), { nil: undefined }),
    by: fc.nat(5),
  });
  const property = fc.asyncProperty(
    fc.array(step, { maxLength: 6 }),
    fc.boolean(),
    async (steps, inTransaction) => {
      await db.orders.delete({ all: true });
      const model = new Map();
      const writer = inTransaction ? await eve.begin() : eve;
      for (const { id, price, by } of steps) {
        const call = writer.orders.upsert(
          { id, price, quantity: 1 },
          { increment: { quantity: by }, returning: ['price', 'quantity'] },
        );
        const old = model.get(id);
        if (!old && price === undefined) await fails(call, 'MISSING_VALUE', { column: 'price' });
        else
          expect(await call).toEqual(
            model.set(id, old ? { ...old, quantity: old.quantity + by } : { price, quantity: 1 }).get(id),
          );
      }
      if (inTransaction) await writer.commit();
      expect(await db.orders.count()).toBe(model.size);
    },
  );
  await fc.assert(property, { seed: 15, numRuns: 12 });
});

it('is judged as the update or the insert that it turns out to be', async () => {
  const set = { title: 'changed' };
  expect(await ann.issues.upsert({ id: 2 }, { set })).toMatchObject({ title: 'changed', author: BOB });
  expect(await ann.issues.upsert({ id: 2 }, { set, returning: false })).toBe(undefined);
  await fails(
    bob.issues.upsert({ id: 1, team_id: 1, author: BOB, title: 'x' }, { set }),
    'PRIMARY_KEY_CONFLICT',
    { message: 'issues already has a row with this key.' },
  );
  await fails(bob.issues.upsert({ id: 9, team_id: 2, author: BOB, title: 'x' }, { set }), 'ACCESS_DENIED');
  await expect(bob.issues.upsert({ title: 'x' }, { set })).rejects.toThrow('finds its row by id');
});
