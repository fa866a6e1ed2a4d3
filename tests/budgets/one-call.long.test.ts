import { beforeAll, describe, expect, test } from 'vitest';
import { budgets } from '../fixtures/budgets/schema.ts';
import { times } from '../support/lists.ts';
import { MINUTE, overBudget, selfJoin, start } from './support.ts';

describe('with the default budgets', () => {
  let db, as, canister;
  beforeAll(async () => {
    ({ db, as, canister } = await start('index.ts'));
    await db.posts.insertMany(times(10, () => ({})));
  });

  test("an anonymous caller's join stops at a billion instructions, with an error and no trap", async () => {
    const anonymous = as(undefined).consensus;
    const before = canister.cycles;
    await overBudget(selfJoin(anonymous), 'budgets.instructionsPerCall is 1000000000');
    expect(Number(before - canister.cycles)).toBeGreaterThan(1e9);
    expect(Number(before - canister.cycles)).toBeLessThan(1.05e9);
    expect(canister.logs.filter((log) => /trap/i.test(JSON.stringify(log.message)))).toEqual([]);
    expect(await selfJoin(anonymous, 2)).toBe(1000);
  });

  test('a small update cannot write 200 MB', async () => {
    const eve = as('eve');
    await eve.posts.insertMany(times(2000, () => ({})));
    const { databaseBytes } = await db.metrics();
    const update = eve.posts.update({ where: { id: { gt: 10 } }, set: { text: 'x'.repeat(100_000) } });
    await overBudget(update, 'budgets.writtenBytesPerCall is 8388608');
    expect((await db.metrics()).databaseBytes).toBe(databaseBytes);
    expect(await eve.posts.count({ where: { text: null } })).toBe(2010);
  });

  test('a large reply is kept under an idempotency key only for a caller with a grant', async () => {
    const eve = as('eve');
    const { id } = await eve.posts.insert({ text: 'x'.repeat(70_000) });
    const keyed = (caller, key, wanted) =>
      caller.batch((b) => [b.scores.insert({ points: 1 }), b.posts.get(wanted)], { idempotencyKey: key });
    await overBudget(keyed(eve, 'large', id), 'budgets.keptReplyBytes is 65536');
    expect(await db.scores.count()).toBe(0);
    expect(await keyed(eve, 'large', 1)).toEqual(await keyed(eve, 'large', 1));
    expect(await keyed(db, 'large', id)).toEqual(await keyed(db, 'large', id));
    expect(await db.scores.count()).toBe(2);
  });

  test("a stranger's plans push out neither a granted caller's nor, if they are large, other strangers'", async () => {
    const [eve, ann] = [as('eve'), as('ann')];
    const write = (caller) => caller.posts.update({ where: { id: { gt: 9e6, lt: 1 } }, set: { text: '' } });
    const isShortcut = async (caller) => (await write(caller), caller.last.pages.heapTouched <= 40);
    expect([await isShortcut(db), await isShortcut(ann)]).toEqual([false, false]);
    const steps = (length) => (b) => [b.scores.insert({ points: 1 }), ...times(length, () => b.posts.get(1))];
    await eve.batch(steps(500));
    expect([await isShortcut(db), await isShortcut(ann)]).toEqual([true, true]);
    for (let length = 150; length < 162; length++) await eve.batch(steps(length));
    expect([await isShortcut(db), await isShortcut(ann)]).toEqual([true, false]);
  });
});

describe('with lower ones', () => {
  const LIMIT = budgets.instructionsPerCall;
  const long = 'a'.repeat(400_000);
  let db, as, host, eve;
  beforeAll(async () => {
    ({ db, as, host } = await start('shared.ts'));
    eve = as('eve');
    await db.posts.insertMany(times(10, () => ({})));
    await db.posts.insert({ id: 11, text: long, data: [...times(20_000, () => 0), 1] });
    await db.scores.insertMany(times(5000, () => ({ points: 1 })));
  });

  const count = (where) => eve.consensus.posts.count({ where });
  const COSTLY = {
    'a join': () => selfJoin(eve.consensus),
    'one contains': () => count({ text: { contains: `${'a'.repeat(20_000)}b` } }),
    'one like': () => count({ text: { like: `%${'a'.repeat(5000)}b` } }),
    'one JSON contains': () => count({ data: { contains: times(5000, () => 1) } }),
    'many functions on one row': () => count({ id: 11, or: times(200, () => ({ text: { contains: 'b' } })) }),
    'patterns to translate': () =>
      count({ id: 1, or: times(20, () => ({ text: { like: '%_'.repeat(8000) } })) }),
    'steps to plan': () => eve.consensus.batch((b) => times(1000, () => b.posts.get(1))),
    'one step to plan': () =>
      count({ or: times(150, () => ({ data: { path: times(500, () => 'a').join('.'), eq: 1 } })) }),
    validators: () => eve.scores.insertMany(times(20_000, () => ({ points: 1 }))),
    'row checks': () => eve.scores.update({ where: { id: { gt: 0 } }, increment: { points: 1 } }),
  };

  test.each(Object.keys(COSTLY))('the limit on instructions stops %s', async (name) => {
    host.advanceTime(61 * MINUTE);
    await overBudget(COSTLY[name](), 'budgets.instructionsPerCall');
    expect(eve.last.instructions).toBeLessThan(1.5 * LIMIT);
    expect(await db.scores.aggregate({ compute: { sum: { sum: 'points' } } })).toMatchObject({ sum: 5000 });
    expect(await count({ text: { contains: 'aa' } })).toBe(1);
  });

  test('neither a free query nor a caller with a grant is stopped', async () => {
    for (const [reader, caller] of [
      [eve, eve],
      [db.consensus, db],
    ]) {
      expect(await selfJoin(reader, 5)).toBe(11 ** 6);
      expect(caller.last.instructions).toBeGreaterThan(LIMIT);
    }
  });

  test('a shortcut is held to the limits, and its failure costs no second limit', async () => {
    const find = (part) => count({ text: { contains: part } });
    await find('a');
    await find('a');
    expect(eve.last.instructions).toBeLessThan(8e6);
    await overBudget(find(`${'a'.repeat(9000)}b`), 'budgets.instructionsPerCall');
    expect(eve.last.instructions).toBeLessThan(1.2 * LIMIT);

    await eve.posts.insertMany(times(200, () => ({})));
    const fill = (length) =>
      eve.posts.update({ where: { id: { gt: 11 } }, set: { text: 'x'.repeat(length) } });
    expect(await fill(1)).toBe(200);
    await overBudget(fill(10_000), 'budgets.writtenBytesPerCall');
    expect(await count({ text: 'x' })).toBe(200);
  });

  test('a transaction outlives an operation that is stopped, and its commit is limited too', async () => {
    const first = await eve.begin();
    const { id } = await first.posts.insert({ text: 'kept' });
    await overBudget(selfJoin(first), 'budgets.instructionsPerCall');
    await overBudget(first.scores.update({ where: { id: { gt: 0 } }, increment: { points: 1 } }), 'budgets.');
    await db.secrets.insert({ text: 'so that the commit replays' });
    await first.commit();
    expect(await db.posts.get(id)).toMatchObject({ text: 'kept' });

    const second = await eve.begin();
    await second.posts.delete({ where: { id } });
    const costly = { id: 11, or: times(8, () => ({ text: { contains: 'b' } })) };
    for (let n = 0; n < 4; n++) await second.posts.count({ where: costly });
    await db.secrets.insert({ text: 'again' });
    await overBudget(second.commit(), 'budgets.instructionsPerCall');
    expect(await eve.transactionStatus(second.id)).toBe('aborted');
    expect(await db.posts.get(id)).not.toBeNull();
  });

  test("a search index's merge does not fail the write that happens to set it off", async () => {
    host.advanceTime(61 * MINUTE);
    const costs = [];
    for (let n = 0; n < 20; n++) {
      await eve.articles.insert({
        text: times(4000, (word) => `${(word * 7919 + n).toString(36)}q${n}`).join(' '),
      });
      costs.push(eve.last.instructions);
    }
    expect(Math.max(...costs)).toBeGreaterThan(LIMIT);
    expect(await eve.articles.count({ search: '3q3' })).toBe(1);
  });
});
