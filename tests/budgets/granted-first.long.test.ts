import { testPrincipal } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { OPERATOR_METHODS } from '../../packages/protocol/src/methods/operator.ts';
import { transactions } from '../fixtures/budgets/schema.ts';
import { idlArgs, idlResult } from '../support/idl.ts';
import { ok } from '../support/wire-calls.ts';
import { times } from '../support/lists.ts';
import { admin, overBudget, start } from './support.ts';

const ROW_BYTES = 200_000;
const ROWS = 20;
const textOf = (letter) => letter.repeat(ROW_BYTES);
const rewrite = (api, id, letter = 'b') => api.posts.update({ where: { id }, set: { text: textOf(letter) } });

/** Eve owns more than the memory for transactions holds. */
async function startWithRows() {
  const started = await start('shared.ts');
  const eve = started.as('eve');
  const { author } = await eve.posts.insert({ text: textOf('a') });
  for (let n = 1; n < ROWS; n++) await started.db.posts.insert({ author, text: textOf('a') });
  return { ...started, eve };
}

/** Rewrites rows until that is refused, and gives how many it did. */
async function rewriteUntilRefused(write) {
  for (let id = 1; id <= ROWS; id++) {
    const error = await write(id).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (!error) continue;
    expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining('bytesInAll') });
    return id - 1;
  }
  return ROWS;
}

test.each([
  ['alone', (eve, id) => rewrite(eve, id)],
  ['in transactions', (eve, id) => eve.transaction((tx) => rewrite(tx, id))],
])("a stranger's writes, %s, abort neither a granted caller's transaction nor a backup", async (_, write) => {
  const { db, eve, canister } = await startWithRows();
  const call = (method, ...args) =>
    ok(
      idlResult(
        method,
        canister[method.mode](method.name, idlArgs(method, ...args), { sender: admin }).reply,
      ),
    );
  const backup = call(OPERATOR_METHODS.backupBegin);
  const chunks = () =>
    times(4, (chunk) =>
      Buffer.from(call(OPERATOR_METHODS.backupRead, { id: backup.id, chunk })).toString('latin1'),
    );
  const before = chunks().join();
  const tx = await db.begin();

  expect(await rewriteUntilRefused((id) => write(eve, id))).toBe(7);
  expect(chunks().join() === before).toBe(true);
  expect(await tx.posts.count({ where: { text: { startsWith: 'a' } } })).toBe(ROWS);
  expect(await db.posts.count({ where: { text: { startsWith: 'b' } } })).toBe(7);
  await tx.secrets.insertMany(times(2, () => ({ text: textOf('s') })));

  call(OPERATOR_METHODS.backupEnd, { id: backup.id });
  await tx.rollback();
  expect(await write(eve, ROWS)).toBe(1);
});

test("a stranger's write that fails leaves no old pages behind", async () => {
  const { db, eve } = await startWithRows();
  await using tx = await db.begin();
  for (const from of [0, 10]) await overBudget(rewrite(eve, { gt: from }), 'budgets.writtenBytesPerCall');
  expect(Number((await db.metrics()).transactionBytes)).toBe(0);
  expect(await tx.posts.count({ where: { text: { startsWith: 'a' } } })).toBe(ROWS);
});

test("strangers' transactions give up their memory to a granted caller's, within one operation too", async () => {
  const { db, as } = await start('shared.ts');
  const held = [];
  for (let n = 0; n < 8; n++) {
    held.push(await as(`stranger ${n}`).begin());
    await held[n].posts.insert({ text: 'x'.repeat(112_000) });
  }
  const { transactionBytes } = await db.metrics();
  expect(transactions.bytesInAll - Number(transactionBytes)).toBeLessThan(900_000);
  await db.transaction((tx) => tx.secrets.insert({ text: 'x'.repeat(480_000) }));
  const statuses = await Promise.all(held.map(({ id }, n) => as(`stranger ${n}`).transactionStatus(id)));
  expect(statuses).toContain('aborted');
  expect(statuses).toContain('open');
});

test("a stranger who is short of memory does not abort a granted caller's idle transaction", async () => {
  const { db, as, host } = await start('shared.ts');
  const idle = [];
  for (let n = 0; n < 4; n++) {
    idle.push(await db.begin());
    await idle[n].secrets.insert({ text: 'x'.repeat(250_000) });
  }
  expect((await db.metrics()).transactionBytes).toBeGreaterThan(0.75 * transactions.bytesInAll);
  host.advanceTime(60_000);
  await as('eve').transaction((tx) => tx.posts.count());
  for (const { id } of idle) expect(await db.transactionStatus(id)).toBe('open');
});

test('strangers who hold every place give one up to another, and to a granted caller', async () => {
  const { db, as, host } = await start('shared.ts');
  const [eve, mallory] = [as('eve'), as('mallory')];
  const held = [];
  for (let n = 0; n < 4; n++) held.push([eve, await eve.begin()], [mallory, await mallory.begin()]);
  host.advanceTime(1000);
  await held[0][1].posts.count();
  await as('ann').transaction((tx) => tx.posts.insert({}));
  const statuses = () => Promise.all(held.map(([owner, { id }]) => owner.transactionStatus(id)));
  expect(await statuses()).toEqual(times(8, (n) => (n === 1 ? 'aborted' : 'open')));

  // When each holds one, only an idle one gives way.
  for (let n = 0; n < 6; n++) await as(`stranger ${n}`).begin();
  await overBudget(as('late').begin(), 'Too many transactions');
  host.advanceTime(30_000);
  await as('late').begin();

  const names = ['first', 'second', 'third'];
  for (const name of names) await db.acl.grant(testPrincipal(name), ['read']);
  for (const name of names) for (let n = 0; n < 4; n++) await as(name).begin();
  expect((await db.metrics()).openTransactions).toBe(transactions.openInAll);
});

test("however another caller's transaction ended, its status is unknown", async () => {
  const { db, as, host } = await start('shared.ts');
  const eve = as('eve');
  const [committed, rolledBack, conflicted, expired] = [
    await db.begin(),
    await db.begin(),
    await db.begin(),
    await db.begin(),
  ];
  for (const tx of [committed, conflicted]) await tx.secrets.insert({ id: 1, text: '' });
  await committed.commit();
  await rolledBack.rollback();
  await expect(conflicted.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
  host.advanceTime(301_000);
  const statuses = (caller) =>
    Promise.all([committed, rolledBack, conflicted, expired].map(({ id }) => caller.transactionStatus(id)));
  expect(await statuses(eve)).toEqual(times(4, () => 'unknown'));
  expect(await statuses(db)).toEqual(['committed', 'aborted', 'aborted', 'aborted']);
});
