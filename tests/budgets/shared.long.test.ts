import { testPrincipal } from 'cistern-db/testing';
import { describe, expect, test } from 'vitest';
import { budgetWarnings } from '../../packages/canister/src/warnings.ts';
import { budgetsFrom } from '../../packages/database/src/budgets.ts';
import { budgets, schema } from '../fixtures/budgets/schema.ts';
import { ok, wireCalls, wireQuery } from '../support/wire-calls.ts';
import { times } from '../support/lists.ts';
import { HOUR, MINUTE, overBudget, start } from './support.ts';

test('what is counted is never less than what a call costs, and not much more', async () => {
  const { db, as } = await start('shared.ts');
  const eve = as('eve');
  const CALLS = [
    () => eve.posts.insert({ text: 'planned' }),
    () => eve.posts.insert({ text: 'by a shortcut' }),
    () => eve.posts.insert({ text: 'x'.repeat(200_000) }),
    () => eve.consensus.posts.select(),
    () => eve.scores.insert({ points: -1 }),
    () => eve.begin(),
    () => eve.consensus.myPermissions(),
  ];
  for (const call of CALLS) {
    const before = (await db.metrics()).strangerCycles;
    await call().catch(() => undefined);
    const counted = Number((await db.metrics()).strangerCycles - before);
    expect(counted).toBeGreaterThanOrEqual(eve.last.cycles);
    expect(counted).toBeLessThan(eve.last.cycles + 5e6);
  }
});

test('once the budget is spent, ingress is turned away for nothing, and a canister gets an error', async () => {
  const { db, as, host } = await start('shared.ts');
  const [eve, other] = [as('eve'), as('other', { fromCanister: true })];
  await eve.posts.insert({});
  // Each byte of a message costs 2,000 cycles.
  for (let bytes = 2 ** 20; bytes > 100;) {
    await eve.posts.insert({ id: 1, text: 'x'.repeat(bytes) }).catch(({ code }) => {
      if (code === 'LIMIT_EXCEEDED') bytes /= 2;
    });
  }
  await overBudget(eve.posts.insert({}), 'budgets.cyclesPerHour is 10000000000');
  expect(eve.last.cycles).toBe(0);
  await overBudget(other.posts.insert({}), 'budgets.cyclesPerHour');
  expect(other.last.cycles).toBeLessThan(25e6);
  expect(await eve.posts.count()).toBe(1);
  await db.acl.grant(testPrincipal('eve'), [{ table: 'secrets', right: 'read' }]);
  await eve.posts.insert({});

  host.advanceTime(HOUR - 1);
  await overBudget(other.posts.insert({}), 'budgets.cyclesPerHour');
  host.advanceTime(MINUTE + 1);
  await other.posts.insert({});
});

test.each([false, true])(
  'a query method cannot be called as an update, but the client falls back (from a canister: %s)',
  async (fromCanister) => {
    const { db, as, canister } = await start('shared.ts');
    await db.posts.insert({ text: 'hello' });
    const eve = as('eve', { fromCanister, reads: 'consensus' });
    expect(await eve.posts.get(1)).toMatchObject({ text: 'hello' });
    expect(await eve.checkSchema()).toEqual([expect.stringContaining('secrets')]);
    expect((await eve.myPermissions()).grants).toEqual([]);
    expect(await eve.explain((b) => b.posts.get(1))).toMatchObject({ fullScan: false });
    expect(await eve.transactionStatus(1n)).toBe('unknown');
    expect(eve.methods).toEqual([
      ...['batch_query', 'batch'],
      ...['describe', 'my_permissions', 'explain', 'transaction_status'].flatMap((name) => [
        name,
        `metered_${name}`,
      ]),
    ]);
    await expect(eve.sql.query`SELECT 1`).rejects.toMatchObject({ code: 'ACCESS_DENIED' });

    const asUpdate = { query: (...call) => canister.update(...call) };
    const select = (name) =>
      wireCalls(asUpdate, schema, testPrincipal(name), { fromCanister: true }).select_posts(wireQuery(), []);
    expect(select('eve')).toEqual({ Err: { LimitExceeded: expect.stringContaining('cyclesPerHour') } });
    expect(ok(select('admin'))).toHaveLength(1);
  },
);

test("one principal's writes in a minute are limited, but it can still end its transaction", async () => {
  const { as, host } = await start('shared.ts');
  const [eve, ann] = [as('eve'), as('ann')];
  const tx = await eve.begin();
  await tx.posts.insert({});
  await eve.consensus.posts.count();
  for (let n = 1; n < budgets.writesPerMinute; n++) await eve.posts.insert({});
  await overBudget(eve.posts.insert({}), 'budgets.writesPerMinute');
  expect(eve.last.cycles).toBe(0);
  await overBudget(as('eve', { fromCanister: true }).posts.insert({}), 'budgets.writesPerMinute');
  await tx.commit();
  await ann.posts.insert({});
  host.advanceTime(MINUTE);
  await eve.posts.insert({});
  expect(await eve.posts.count()).toBe(budgets.writesPerMinute + 2);
});

test('strangers cannot grow the database past its budget, but can delete and use the room again', async () => {
  const { db, as } = await start('shared.ts');
  const eve = as('eve');
  const text = 'x'.repeat(400_000);
  await db.secrets.insertMany(times(4, () => ({ text })));
  await eve.posts.insertMany(times(20, () => ({})));
  const fill = (api, id) => api.posts.update({ where: { id }, set: { text } });
  for (let n = 0; n < 9; n++) await db.secrets.insert({ text });
  await fill(eve, 1);
  await fill(eve, 2);
  await overBudget(fill(eve, 3), 'budgets.databaseBytes is 6291456');
  await overBudget(
    eve.transaction((tx) => fill(tx, 3)),
    'budgets.databaseBytes',
  );
  expect(Number((await db.metrics()).databaseBytes)).toBeLessThanOrEqual(budgets.databaseBytes);
  await db.secrets.insert({ text });
  await eve.posts.delete({ where: { id: 1 } });
  expect(await eve.posts.update({ where: { id: 3 }, set: { text: text.slice(10_000) } })).toBe(1);
});

test('below the reserve, only grants, controllers and free queries are served', async () => {
  const { db, as, canister } = await start('shared.ts');
  const eve = as('eve');
  await eve.posts.insert({});
  canister.cycles = BigInt(budgets.reserveCycles) - 1n;
  await overBudget(eve.posts.insert({}), 'budgets.reserveCycles is 1000000000000');
  expect(eve.last.cycles).toBe(0);
  await overBudget(as('eve', { fromCanister: true }).posts.insert({}), 'budgets.reserveCycles');
  await db.posts.insert({});
  expect(await eve.posts.count()).toBe(2);
  expect((await as('controller').consensus.metrics()).openTransactions).toBe(0);
  canister.cycles *= 2n;
  await eve.posts.insert({});
});

describe('the option', () => {
  test.each([
    [{ cyclesPerDay: 1 }, "There is no budget 'cyclesPerDay'"],
    [{ cyclesPerHour: 1000 }, "'cyclesPerHour' must be a whole number from 1000000000 up"],
    [{ reserveCycles: 10n ** 12n }, 'not a bigint'],
    [{ databaseBytes: undefined }, "'databaseBytes' must be"],
    [{ writesPerMinute: -1 }, "'writesPerMinute' must be"],
    [5, 'budgets takes an object'],
  ])('refuses a mistake (%#)', (given, message) => expect(() => budgetsFrom(given)).toThrow(message));

  test('needs cyclesPerHour when a table is open to strangers, or the build warns', () => {
    const tables = [...schema.tables.values()];
    expect(budgetWarnings(tables, { databaseBytes: 1e9 })).toEqual([
      expect.stringContaining('can use posts, articles, scores, and nothing limits'),
    ]);
    expect(budgetWarnings([schema.tables.get('secrets')], undefined)).toEqual([]);
    expect(budgetWarnings(tables, budgets)).toEqual([]);
    expect(budgetWarnings(tables, { cyclesPerHour: Infinity })).toEqual([]);
  });
});
