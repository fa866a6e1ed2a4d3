import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { codeOf, resetRows } from '../fixtures/client/observe.ts';
import { schema } from '../fixtures/client/schema.ts';
import { buildFixture } from '../support/build.ts';

const alice = testPrincipal('alice');
const host = new LocalHost();
const { wasm } = await buildFixture('client');
const canister = host.install(wasm, { arg: initArg([alice]) });
const direct = canister.transport(alice);
const db = connect(schema, direct);
const credit = async () => (await db.authors.get(2)).credit;
const addOne = (to) => to.authors.update({ where: { id: 2 }, increment: { credit: 1n } });

beforeEach(() => resetRows(db));

/**
 * A client whose calls meet the fates listed for their method, in turn. A lost request is kept in `late`, to arrive
 * when a test says so. A function is run after the call has arrived, before its reply is lost.
 */
function unreliable(fates, options) {
  const [calls, late] = [[], []];
  const carry = (mode) => async (method, arg) => {
    calls.push(mode === 'query' ? `${method}?` : method);
    const fate = fates[method]?.shift();
    const send = () => direct[mode](method, arg);
    if (fate === undefined || fate === 'arrives') return send();
    if (fate === 'overtaken') return late.shift()().then(send);
    if (fate === 'request lost') late.push(send);
    else await send();
    if (typeof fate === 'function') await fate();
    throw new TypeError('fetch failed');
  };
  const client = connect(schema, { query: carry('query'), update: carry('update') }, options);
  return { client, calls, deliverLate: () => Promise.all(late.map((send) => send())) };
}

const times = (count, fate) => Array(count).fill(fate);

describe('outside a transaction', () => {
  test('a read is asked again, a bounded number of times', async () => {
    expect(await unreliable({ batch_query: times(3, 'reply lost') }).client.tags.count()).toBe(2);
    const { client, calls } = unreliable({ batch_query: times(9, 'reply lost') }, { resends: 1 });
    expect([await codeOf(() => client.tags.count()), calls.length]).toEqual(['UNKNOWN_OUTCOME', 2]);
  });

  test('a write is not sent again, and its outcome is not guessed', async () => {
    const { client, calls } = unreliable({ batch: ['reply lost'] });
    expect([await codeOf(() => addOne(client)), calls, await credit()]).toEqual([
      'UNKNOWN_OUTCOME',
      ['batch'],
      1n,
    ]);
  });

  test('under a key it is sent again, and applied once however many copies arrive', async () => {
    const { client, deliverLate } = unreliable({ batch: ['request lost', 'reply lost'] });
    expect(await client.batch((b) => [addOne(b)], { idempotencyKey: 'a' })).toEqual([1]);
    await deliverLate();
    expect(await credit()).toBe(1n);
  });

  test('a refused copy does not tell what becomes of the lost one', async () => {
    const { client, deliverLate } = unreliable({ batch: ['request lost'] });
    const take = (b) => [b.authors.update({ where: { id: 2 }, decrement: { credit: 1n } })];
    expect(await codeOf(() => client.batch(take, { idempotencyKey: 'b' }))).toBe('UNKNOWN_OUTCOME');
    await addOne(db);
    await deliverLate();
    expect(await credit()).toBe(0n);
  });

  test('a key that is undefined is a mistake', async () => {
    expect(await codeOf(() => db.batch((b) => [addOne(b)], { idempotencyKey: undefined }))).toBe(
      'INVALID_QUERY',
    );
  });

  test('chunks under a key resume where they stopped', async () => {
    const rows = ['a', 'b', 'c', 'd', 'e'].map((name) => ({ name }));
    const options = { chunkRows: 2, idempotencyKey: 'load' };
    const { client } = unreliable({ batch: ['arrives', 'reply lost'] }, { resends: 0 });
    await expect(client.authors.insertInChunks(rows, options)).rejects.toThrow(
      'The first 2 rows were written, and the next 2 may have been.',
    );
    expect([await client.authors.insertInChunks(rows, options), await db.authors.count()]).toEqual([5, 8]);
  });
});

describe('a transaction is applied exactly once', () => {
  const upgrade = () => canister.upgrade(wasm, { arg: upgradeArg() });
  test.each([
    ['the id is lost', { begin_transaction: ['reply lost'] }, 1],
    ["a write's reply is lost", { batch: ['reply lost'] }, 2],
    ['a write arrives late', { batch: ['request lost'] }, 2],
    ['the rollback is lost too', { batch: ['reply lost'], rollback: times(4, 'request lost') }, 2],
    ["the commit's reply is lost", { commit: ['reply lost'] }, 1],
    ['the commit arrives late', { commit: ['request lost', 'request lost'] }, 1],
    ['the commit arrives just before the second', { commit: ['request lost', 'overtaken'] }, 1],
    ['the status is lost too', { commit: ['reply lost'], transaction_status: times(6, 'reply lost') }, 1],
    ['an upgrade follows the lost commit', { commit: [upgrade] }, 1],
  ])('when %s', async (_, fates, expectedRuns) => {
    const { client, calls, deliverLate } = unreliable(fates);
    let runs = 0;
    await client.transaction((tx) => (runs++, addOne(tx)));
    await deliverLate();
    expect([runs, await credit()]).toEqual([expectedRuns, 1n]);
    expect(calls).not.toContain('transaction_status?');
  });

  test('when the lost commit met a conflict', async () => {
    const { client } = unreliable({ commit: ['reply lost'] });
    let runs = 0;
    await client.transaction(async (tx) => {
      await tx.authors.update({ where: { id: 2 }, set: { credit: (await tx.authors.get(2)).credit + 10n } });
      if (++runs === 1) await addOne(db);
    });
    expect([runs, await credit()]).toEqual([2, 11n]);
  });

  test('when its work swallows the error of a lost call', async () => {
    const { client } = unreliable({ batch: ['request lost'] });
    await client.transaction((tx) => addOne(tx).catch(() => {}));
    expect(await credit()).toBe(1n);
  });
});

test('a commit that cannot be settled is reported as unknown, and can be settled later', async () => {
  const { client } = unreliable({ commit: [() => canister.stop()] });
  const tx = await client.begin();
  await addOne(tx);
  await expect(tx.commit()).rejects.toMatchObject({
    code: 'UNKNOWN_OUTCOME',
    message: expect.stringContaining(`transactionStatus(${tx.id}n)`),
  });
  canister.start();
  expect(await codeOf(tx.rollback)).toBe('UNKNOWN_OUTCOME');
  await tx.commit();
  expect(await credit()).toBe(1n);
});

test('db.transaction does not run again after an unknown outcome, nor for a conflict that is not its own', async () => {
  const { client, calls } = unreliable({
    commit: ['reply lost'],
    transaction_status: times(99, 'request lost'),
  });
  expect([await codeOf(() => client.transaction(addOne)), await credit()]).toEqual(['UNKNOWN_OUTCOME', 1n]);
  expect(calls.filter((method) => method === 'batch')).toHaveLength(1);

  let runs = 0;
  const conflicting = async (tx) => [await tx.authors.get(2), await addOne(tx), await addOne(db)];
  const outer = () => (runs++, db.transaction(conflicting, { retries: 0 }));
  expect([await codeOf(() => db.transaction(outer)), runs]).toEqual(['CONFLICT', 1]);
});

test('a retry waits for a random part of a window, which starts at the length of an attempt and doubles', async () => {
  async function waitsWith(options, random) {
    const waits = [];
    let now = 0;
    const spies = [
      vi.spyOn(Date, 'now').mockImplementation(() => now),
      vi.spyOn(Math, 'random').mockReturnValue(random),
      vi.spyOn(globalThis, 'setTimeout').mockImplementation((resume, ms) => (waits.push(ms), resume())),
    ];
    const conflicting = async (tx) => [
      await tx.authors.get(2),
      await addOne(tx),
      await addOne(db),
      (now += 3000),
    ];
    const code = await codeOf(() => db.transaction(conflicting, options));
    for (const spy of spies) spy.mockRestore();
    expect(code).toBe('CONFLICT');
    return waits;
  }
  expect(await waitsWith({ retries: 4 }, 0.5)).toEqual([1500, 3000, 5000, 5000]);
  expect(await waitsWith({ retries: 2, maxRetryDelay: 4000 }, 0.25)).toEqual([750, 1000]);
  expect(await waitsWith({ retries: 2, maxRetryDelay: 0 }, 0.5)).toEqual([]);
});

test('a transaction that cannot begin has a known outcome', async () => {
  const { client } = unreliable({ begin_transaction: times(4, 'request lost') });
  expect(await codeOf(() => client.transaction(addOne))).toBe('TRANSACTION_ABORTED');
});

test('an expired transaction is aborted', async () => {
  const tx = await db.begin();
  await addOne(tx);
  host.advanceTime(3_600_000);
  expect([await codeOf(tx.commit), await credit()]).toEqual(['TRANSACTION_ABORTED', 0n]);
});

test("the IC's rejects arrive as such, with advice", async () => {
  const rejected = (code, advice) => ({ name: 'CallError', code, message: expect.stringContaining(advice) });
  canister.stop();
  await expect(addOne(db)).rejects.toMatchObject(rejected('CANISTER_STOPPED', 'started'));
  canister.start();

  const { cycles } = canister;
  canister.cycles = 0n;
  await expect(addOne(db)).rejects.toMatchObject(rejected('OUT_OF_CYCLES', 'Top it up'));
  canister.cycles = cycles;

  const endless = db.sql
    .query`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(zeroblob(9) || randomblob(1)) FROM n`;
  await expect(endless).rejects.toMatchObject(rejected('INSTRUCTION_LIMIT', 'fewer rows'));
  await expect(connect(schema, host.create().transport(alice)).tags.count()).rejects.toMatchObject(
    rejected('CALL_REJECTED', 'canister id'),
  );
});
