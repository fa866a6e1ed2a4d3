import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import fc from 'fast-check';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { pauseTimers } from '../../packages/testing/src/faults.ts';
import { limits, schema } from '../fixtures/bank/schema.ts';
import { alice, bob, startBank } from '../support/bank.ts';
import { fails } from '../support/failures.ts';
import { ok } from '../support/wire-calls.ts';

const DAY = 24 * 3600 * 1000;
const receipt = (kib, fill = 1) => new Uint8Array(kib * 1024).fill(fill);
let bank, db, wire;

beforeAll(async () => {
  bank = await startBank();
  ({ db, wire } = bank);
});

beforeEach(async () => {
  bank.host.advanceTime((limits.lifetimeSeconds + 1) * 1000);
  await db.batch((b) => [
    b.entries.delete({ all: true }),
    b.accounts.delete({ all: true }),
    b.items.delete({ all: true }),
    b.accounts.insertMany([1, 2].map((id) => ({ id, balance: 100 }))),
  ]);
});

describe('operations', () => {
  test('an insert that failed does not conflict with later inserts of others', async () => {
    const tx = await db.begin();
    await tx.items.insert({ id: 1, value: 1 });
    await fails(tx.entries.insertMany([{ account_id: 1 }, { account_id: 99 }]), 'BROKEN_REFERENCE');
    await db.entries.insertMany([{ account_id: 2 }, { account_id: 2 }]);
    await tx.commit();
    expect(await db.items.count()).toBe(1);
  });

  test('one that fails undoes itself alone', async () => {
    const tx = await db.begin();
    await tx.entries.insert({ account_id: 1, reference: 'a' });
    const rows = ['b', 'a'].map((reference) => ({ account_id: 1, reference }));
    await fails(tx.entries.insertMany(rows), 'UNIQUE_CONFLICT', { row: 1 });
    await fails(tx.entries.insert({ account_id: 99 }), 'BROKEN_REFERENCE');
    await tx.entries.insert({ account_id: 2, reference: 'c' });
    await db.items.insert({ id: 1, value: 1 });
    await tx.commit();
    expect((await db.entries.select()).map((row) => row.reference)).toEqual(['a', 'c']);
  });

  test('constraints are checked again at commit, which then applies nothing', async () => {
    const [unique, parent] = [await db.begin(), await db.begin()];
    await unique.items.insert({ id: 1, value: 1 });
    await unique.entries.insert({ account_id: 1, reference: 'same' });
    await parent.entries.insert({ account_id: 2 });
    await db.entries.insert({ account_id: 1, reference: 'same' });
    await db.accounts.delete({ where: { id: 2 } });
    await fails(unique.commit(), 'CONFLICT');
    await fails(parent.commit(), 'CONFLICT');
    expect([await db.items.count(), await db.entries.count()]).toEqual([0, 1]);
  });

  test('a cascade does not take a child that it never saw', async () => {
    const tx = await db.begin();
    await tx.accounts.delete({ where: { id: 1 }, behavior: 'cascade' });
    await db.entries.insert({ account_id: 1 });
    await fails(tx.commit(), 'CONFLICT');
    expect(await db.entries.count()).toBe(1);
  });

  test('writers of different rows all commit, with the keys that they were handed', async () => {
    const [first, second] = [await db.begin(), await bank.as(bob).begin()];
    const handed = [];
    for (const [index, writer] of [first, second, db, second, first, db].entries()) {
      handed.push(await writer.entries.insert({ account_id: 1, reference: `r${index}` }));
    }
    await first.accounts.update({ where: { id: 1 }, set: { balance: 1 } });
    await second.accounts.update({ where: { id: 2 }, set: { balance: 2 } });
    const token = await second.tokens.insert({});
    await second.commit();
    await first.commit();
    expect(await db.entries.select({ orderBy: { reference: 'asc' } })).toEqual(handed);
    expect(await db.tokens.get(token.id)).toEqual(token);
    expect((await db.accounts.select()).map((row) => row.balance)).toEqual([1, 2]);
  });

  test('a huge key in an abandoned transaction does not use up the counter', async () => {
    const tx = await db.begin();
    await tx.accounts.insert({ id: 2 ** 32 - 1, balance: 0 });
    await tx.rollback();
    expect((await db.accounts.insert({ balance: 0 })).id).toBeLessThan(1000);
  });

  test('the 1,000th costs at most 1.3 times the 10th', () => {
    const tx = wire.begin_transaction();
    const costs = Array.from({ length: 1000 }, (_, id) => {
      ok(wire.insert_items({ id, value: id }, [tx]));
      return wire.last.instructions;
    });
    expect(costs[999] / costs[9]).toBeLessThan(1.3);
    ok(wire.commit(tx));
  });
});

describe('ownership and outcome', () => {
  test("another caller cannot use, end or ask about one's transaction", () => {
    const other = bank.wireAs(bob);
    const tx = wire.begin_transaction();
    const notFound = { Err: { Query: { TransactionNotFound: null } } };
    expect(other.insert_items({ id: 1, value: 1 }, [tx])).toEqual(notFound);
    expect([other.commit(tx), other.rollback(tx), wire.commit(0n), wire.commit(2n ** 80n)]).toEqual(
      Array(4).fill(notFound),
    );
    expect(ok(other.transaction_status(tx))).toEqual({ Unknown: null });
    ok(wire.commit(tx));
    expect(ok(other.transaction_status(tx))).toEqual({ Unknown: null });
  });

  test('rights are checked again at commit', async () => {
    const clerk = testPrincipal('clerk');
    await db.acl.grant(clerk, ['read', { table: 'items', right: 'insert' }]);
    const tx = await bank.as(clerk).begin();
    await tx.items.insert({ id: 1, value: 1 });
    await db.acl.revoke(clerk, [{ table: 'items', right: 'insert' }]);
    await fails(tx.commit(), 'ACCESS_DENIED');
    expect(await db.items.count()).toBe(0);
  });

  test("UUIDs depend on the IC's randomness, however late a new canister's timers first run", async () => {
    const firstUuid = async (seed) => {
      const host = new LocalHost({ seed });
      const resume = pauseTimers(host);
      const canister = host.install(bank.wasm, { arg: initArg([alice]) });
      host.advanceTime(60_000);
      resume();
      host.tick();
      return (await connect(schema, canister.transport(alice)).tokens.insert({})).id;
    };
    expect(await firstUuid(1)).not.toBe(await firstUuid(2));
  });

  test('an upgrade aborts open transactions, keeps outcomes, and reuses no id or UUID', async () => {
    const resume = pauseTimers(bank.host);
    const seen = new Set();
    for (let round = 0; round < 2; round++) {
      const [committed, open] = [wire.begin_transaction(), wire.begin_transaction()];
      ok(wire.insert_items({ id: round, value: 1 }, [committed]));
      ok(wire.insert_items({ id: 100, value: 1 }, [open]));
      ok(wire.commit(committed));
      expect(ok(wire.transaction_status(open))).toEqual({ Open: null });
      bank.canister.upgrade(bank.wasm, { arg: upgradeArg() });

      expect(wire.commit(open).Err.Transaction.Aborted).toMatch(/upgraded/);
      expect(wire.commit(committed).Err.Transaction).toHaveProperty('AlreadyCommitted');
      expect([committed, open].map((id) => ok(wire.transaction_status(id)))).toEqual([
        { Committed: null },
        { Aborted: null },
      ]);
      seen
        .add(committed)
        .add(open)
        .add((await db.tokens.insert({})).id);
    }
    resume();
    expect([seen.size, await db.items.count()]).toEqual([6, 2]);
  });

  test('an outcome that is no longer kept is Unknown, never Aborted', () => {
    const commitOne = () => {
      const tx = wire.begin_transaction();
      ok(wire.commit(tx));
      return tx;
    };
    const old = commitOne();
    bank.host.advanceTime(DAY + 1000);
    const recent = Array.from({ length: 64 }, commitOne);
    expect(ok(wire.transaction_status(old))).toEqual({ Unknown: null });
    expect(ok(wire.transaction_status(recent[0]))).toEqual({ Committed: null });
  });
});

describe('limits', () => {
  test('a transaction expires, and frees its memory', async () => {
    const tx = await db.begin();
    await tx.entries.insert({ account_id: 1, receipt: receipt(100) });
    bank.host.advanceTime(limits.lifetimeSeconds * 1000 - 1000);
    expect(await tx.entries.count()).toBe(1);
    expect((await db.metrics()).transactionBytes).toBeGreaterThan(100 * 1024);
    bank.host.advanceTime(1000);
    expect(await db.metrics()).toMatchObject({ openTransactions: 0, transactionBytes: 0 });
    await fails(tx.commit(), 'TRANSACTION_ABORTED');
  });

  test('open transactions are limited for each caller and in all, and strangers leave room', async () => {
    const fill = async (sender, count) => {
      for (let index = 0; index < count; index++) await bank.as(sender).begin();
    };
    await fill(alice, limits.openPerPrincipal);
    await fails(db.begin(), 'LIMIT_EXCEEDED');
    for (let index = 0; index < limits.openInAll / 2; index++) await fill(testPrincipal(`a${index}`), 1);
    await fails(bank.as(testPrincipal('c')).begin(), 'LIMIT_EXCEEDED');
    // Callers with grants take the strangers' places, until they have them all.
    await fill(bob, limits.openPerPrincipal);
    const [third, fourth] = ['third', 'fourth'].map((name) => testPrincipal(name));
    for (const principal of [third, fourth]) await db.acl.add(principal);
    await fill(third, limits.openInAll - 2 * limits.openPerPrincipal);
    await fails(bank.as(fourth).begin(), 'LIMIT_EXCEEDED');
    await fails(bank.as(testPrincipal('c')).begin(), 'LIMIT_EXCEEDED');
    await db.items.insert({ id: 1, value: 1 });
  });

  test('a write past the memory limit fails alone', async () => {
    const tx = await db.begin();
    await tx.entries.insert({ account_id: 1, receipt: receipt(100) });
    await fails(tx.entries.insert({ account_id: 1, receipt: receipt(1100) }), 'LIMIT_EXCEEDED');
    await tx.commit();
    expect(await db.entries.count()).toBe(1);
  });

  test('idle transactions give up their memory when it is short, and busy ones keep theirs', async () => {
    const write = (tx) => tx.entries.insert({ account_id: 1, receipt: receipt(200) }, { returning: false });
    const open = [];
    const fill = async () => {
      while (open.length < limits.openPerPrincipal) {
        open.push(await db.begin());
        await write(open.at(-1));
      }
    };
    await expect(fill()).rejects.toThrow(/hold together/);
    bank.host.advanceTime(limits.lifetimeSeconds * 100);
    await open[0].entries.count();
    const tx = await bank.as(bob).begin();
    await write(tx);
    await tx.commit();
    const [busy, idle] = await Promise.all(open.map(({ id }) => db.transactionStatus(id)));
    expect([busy, idle]).toEqual(['open', 'aborted']);
  });

  test('a snapshot that grows too large is given up, and the writer goes on', async () => {
    for (let row = 0; row < 3; row++) {
      await db.entries.insert({ account_id: 1, receipt: receipt(1200) }, { returning: false });
    }
    const tx = await db.begin();
    expect(await db.entries.update({ all: true, set: { receipt: receipt(1200, 2) } })).toBe(3);
    expect(await db.transactionStatus(tx.id)).toBe('aborted');
    await fails(tx.entries.count(), 'TRANSACTION_ABORTED');
  });
});

describe('batch', () => {
  const transfer = (amount) => (b) => [
    b.accounts.update({ where: { id: 2 }, increment: { balance: amount } }),
    b.accounts.update({
      where: { id: 1, balance: { gte: amount } },
      decrement: { balance: amount },
      expect: 1,
    }),
    b.entries.insert({ account_id: 1 }),
  ];
  const balances = async () => (await db.accounts.select()).map((row) => row.balance);

  test('is all or nothing, and names the step whose precondition failed', async () => {
    await db.batch(transfer(60));
    await fails(db.batch(transfer(60)), 'PRECONDITION_FAILED', { step: 1 });
    expect([await balances(), await db.entries.count()]).toEqual([[40, 160], 1]);
  });

  test("an idempotency key applies it once, across an upgrade, for that caller's request and for a day", async () => {
    const options = { idempotencyKey: 'transfer-1' };
    const first = await db.batch(transfer(10), options);
    bank.canister.upgrade(bank.wasm, { arg: upgradeArg() });
    expect(await db.batch(transfer(10), options)).toEqual(first);
    await fails(db.batch(transfer(11), options), 'INVALID_QUERY');
    expect(await balances()).toEqual([90, 110]);
    await bank.as(bob).batch(transfer(10), options);
    bank.host.advanceTime(DAY + 1000);
    await db.batch(transfer(10), options);
    expect(await balances()).toEqual([70, 130]);
  });
});

test('interleaved transfers from many callers never change the total', async () => {
  const ids = [1, 2, 3, 4, 5, 6];
  await db.accounts.insertMany(ids.slice(2).map((id) => ({ id, balance: 100 })));
  const tellers = Array.from({ length: 8 }, (_, index) => testPrincipal(`teller ${index}`));
  for (const teller of tellers) await db.acl.add(teller);
  const dice = fc.sample(fc.noBias(fc.nat(9999)), { seed: 7, numRuns: 5000 });
  const roll = (sides) => dice.pop() % sides;
  const expected = new Map(ids.map((id) => [id, 100]));
  let conflicts = 0;

  async function* teller(client) {
    for (let done = 0; done < 6; done++) {
      const from = 1 + roll(6);
      const [to, amount] = [1 + ((from + roll(5)) % 6), 1 + roll(30)];
      for (let committed = false; !committed;) {
        const tx = await client.begin();
        for (const [id, change] of [
          [from, -amount],
          [to, amount],
        ]) {
          const { balance } = await tx.accounts.get(id);
          yield;
          await tx.accounts.update({ where: { id }, set: { balance: balance + change } });
          yield;
        }
        try {
          await tx.commit();
          committed = true;
        } catch (error) {
          expect(error.code).toBe('CONFLICT');
          conflicts++;
        }
      }
      expected.set(from, expected.get(from) - amount).set(to, expected.get(to) + amount);
    }
  }

  const running = tellers.map((sender) => teller(bank.as(sender)));
  while (running.length > 0) {
    const index = roll(running.length);
    if ((await running[index].next()).done) running.splice(index, 1);
    const accounts = await db.accounts.select();
    expect(accounts.reduce((sum, row) => sum + row.balance, 0)).toBe(600);
  }
  expect(new Map((await db.accounts.select()).map((row) => [row.id, row.balance]))).toEqual(expected);
  expect(conflicts).toBeGreaterThan(10);
});
