import { testPrincipal } from 'cistern-db/testing';
import fc from 'fast-check';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { limits, schema } from '../fixtures/bank/schema.ts';
import { alice, bob, startBank } from '../support/bank.ts';
import { fails } from '../support/failures.ts';
import { tooLongForShortcuts, watched } from '../support/long-way.ts';

const [clerk, stranger] = ['clerk', 'stranger'].map((name) => testPrincipal(name));

test('shortcuts and JavaScript give the same replies and data, however transactions interleave', async () => {
  const dice = fc.sample(fc.noBias(fc.nat(9999)), { seed: 20, numRuns: 9000 });
  const roll = (sides) => dice.pop() % sides;
  const senders = [alice, bob, clerk, stranger];
  const sides = [];
  for (const adapt of [undefined, tooLongForShortcuts]) {
    const { canister, host } = await startBank();
    const clients = senders.map((sender) => watched(canister, schema, sender, adapt));
    await clients[0].acl.add(clerk);
    await clients[0].accounts.insert({ balance: 0 });
    sides.push({ host, clients, open: [] });
  }
  const uuid = (n) => `00000000-0000-4000-8000-${`${n}`.padStart(12, '0')}`;
  const operations = {
    get: (db, n) => db.items.get(n),
    insert: (db, n) => db.accounts.insert({ balance: n }),
    insertTwo: (db, n, m) =>
      db.entries.insertMany([{ account_id: 1 }, { account_id: Math.sign(n), reference: `${m}` }]),
    update: (db, n, m) => db.items.update({ where: { id: n }, set: { value: m } }),
    upsert: (db, n, m) => db.items.upsert({ id: n, value: m }),
    delete: (db, n, m) => db.accounts.delete({ where: { id: (m % 20) + 2 } }),
    token: (db, n, m) => db.tokens.insert({ id: uuid(m) }),
  };
  const taken = new Set();

  /** Makes one call on each side. */
  async function onBoth(name, who, call) {
    const replies = [];
    for (const side of sides) {
      const failed = ({ code, message }) => ({ code, message });
      replies.push(await call(side.clients[who], side).catch(failed));
    }
    expect(replies[0], name).toEqual(replies[1]);
    expect(sides[1].clients[who].wasShort()).toBe(false);
    const outcome = replies[0]?.code ?? (sides[0].clients[who].wasShort() ? 'short' : 'long');
    taken.add(`${name}: ${outcome}`);
  }

  for (let step = 0; step < 700; step++) {
    const [choice, n, m, who] = [roll(100), roll(5), roll(60), roll(senders.length)];
    const place = roll(sides[0].open.length || 1);
    const owner = sides[0].open[place]?.who;
    const name = (choice < 25 ? who : owner) === 3 ? 'token' : Object.keys(operations)[roll(7)];
    if (choice < 25) await onBoth(`${name} outside`, who, (db) => operations[name](db, n, m));
    else if (owner === undefined || (choice < 45 && sides[0].open.length < 4)) {
      await onBoth(
        'begin',
        who,
        async (db, { open }) => open[open.push({ who, tx: await db.begin() }) - 1].tx.id,
      );
    } else if (choice < 80) {
      await onBoth(`${name} inside`, owner, (_, { open }) => operations[name](open[place].tx, n, m));
    } else if (choice < 96) {
      const ending = choice < 93 ? 'commit' : 'rollback';
      const { id } = sides[0].open[place].tx;
      await onBoth(ending, owner, (_, { open }) => open.splice(place, 1)[0].tx[ending]());
      await onBoth('status', who, (db) => db.transactionStatus(id));
    } else if (choice < 98) {
      await onBoth('acl', 0, (db) => (m % 2 ? db.acl.add(clerk) : db.acl.revoke(clerk, ['insert'])));
    } else for (const { host } of sides) host.advanceTime(limits.lifetimeSeconds * 600);
    if (step % 50 === 49) {
      await onBoth('rows', 0, (db) =>
        db.batch((b) => [b.items.select(), b.accounts.select(), b.entries.select(), b.tokens.select()]),
      );
    }
  }
  const calls = Object.keys(operations).flatMap((name) => [`${name} inside`, `${name} outside`]);
  expect([...taken]).toEqual(
    expect.arrayContaining([
      ...[...calls, 'begin', 'commit', 'rollback'].map((name) => `${name}: short`),
      'commit: CONFLICT',
      'commit: TRANSACTION_ABORTED',
      'insertTwo inside: BROKEN_REFERENCE',
    ]),
  );
});

describe('once the kernel knows each call', () => {
  let bank, db, other;
  const set = (writer, value) => writer.items.update({ where: { id: 1 }, set: { value } });

  async function teach(client) {
    const tx = await client.begin();
    await set(tx, 0);
    await tx.accounts.insert({ balance: 0 });
    await tx.entries.insert({ account_id: 1 });
    await tx.commit();
    await (await client.begin()).rollback();
  }

  beforeAll(async () => {
    bank = await startBank();
    [db, other] = [alice, bob].map((sender) => watched(bank.canister, schema, sender));
    await db.items.insert({ id: 1, value: 0 });
    await teach(db);
  });

  beforeEach(async () => {
    bank.host.advanceTime(limits.lifetimeSeconds * 1000);
    await set(db, 0);
  });

  test('writers inside and beside transactions get different keys, and all commit', async () => {
    const [first, second] = [await db.begin(), await db.begin()];
    const rows = [];
    for (const writer of [first, db, second, first, db]) {
      rows.push(await writer.accounts.insert({ balance: 7 }));
      expect(db.wasShort()).toBe(true);
    }
    for (const tx of [second, first]) {
      await tx.commit();
      expect([db.wasShort(), await db.transactionStatus(tx.id)]).toEqual([true, 'committed']);
    }
    expect(await db.accounts.select({ where: { balance: 7 } })).toEqual(rows);
  });

  test('a write reads its rows first, so a lost update is a conflict', async () => {
    const tx = await db.begin();
    await set(tx, 1);
    expect(db.wasShort()).toBe(true);
    await set(other, 2);
    expect(other.wasShort()).toBe(true);
    await fails(tx.commit(), 'CONFLICT');
    expect([await db.items.get(1), await db.transactionStatus(tx.id)]).toEqual([
      { id: 1, value: 2 },
      'aborted',
    ]);
  });

  test("a caller with the same grants cannot use or end another's transaction", async () => {
    const tx = await db.begin();
    const wire = bank.wireAs(bob);
    const own = wire.begin_transaction();
    expect(wire.insert_items({ id: 2, value: 0 }, [own])).toEqual({ Ok: null });
    const replies = [
      wire.insert_items({ id: 2, value: 0 }, [tx.id]),
      wire.commit(tx.id),
      wire.rollback(tx.id),
    ];
    expect(replies).toEqual(Array(3).fill({ Err: { Query: { TransactionNotFound: null } } }));
    await tx.rollback();
    expect(db.wasShort()).toBe(true);
    expect([await db.transactionStatus(tx.id), await other.transactionStatus(tx.id)]).toEqual([
      'aborted',
      'unknown',
    ]);
  });

  test('a right that only a shortcut used is judged again at the commit', async () => {
    const guest = watched(bank.canister, schema, clerk);
    await db.acl.grant(clerk, ['read']);
    await (await guest.begin()).commit();
    for (const lost of ['delete', 'update']) {
      await db.acl.add(clerk);
      const tx = await guest.begin();
      await set(tx, 5);
      expect(guest.wasShort()).toBe(true);
      await db.acl.revoke(
        clerk,
        lost === 'delete' ? ['delete'] : ['insert', 'update', 'delete', 'manage', 'operate'],
      );
      await (lost === 'delete' ? tx.commit() : fails(tx.commit(), 'ACCESS_DENIED'));
    }
  });

  test('an expired transaction takes no more calls, and the next write frees its keys', async () => {
    const [tx, idle] = [await db.begin(), await db.begin()];
    const { id } = await tx.accounts.insert({ balance: 0 });
    bank.host.advanceTime(limits.lifetimeSeconds * 1000);
    expect([(await db.accounts.insert({ balance: 0 })).id, db.wasShort()]).toEqual([id, false]);
    await fails(idle.commit(), 'TRANSACTION_ABORTED');

    const late = await db.begin();
    await set(late, 9);
    bank.host.advanceTime(limits.lifetimeSeconds * 1000);
    await fails(late.commit(), 'TRANSACTION_ABORTED');
  });

  test('a key past the end of its type is refused, inside a transaction and beside it', async () => {
    await db.entries.insert({ id: 2 ** 32 - 2, account_id: 1 });
    const tx = await db.begin();
    expect([(await tx.entries.insert({ account_id: 1 })).id, db.wasShort()]).toEqual([2 ** 32 - 1, true]);
    for (const writer of [tx, db]) await fails(writer.entries.insert({ account_id: 1 }), 'INVALID_VALUE');
  });

  test('only the last 4,096 aborted transactions are remembered with their owners', async () => {
    const ids = [];
    for (let count = 0; count < 4097; count++) {
      const tx = await db.begin();
      ids.push(tx.id);
      await tx.rollback();
    }
    const statuses = await Promise.all([ids[0], ids[1], ids.at(-1)].map((id) => other.transactionStatus(id)));
    expect(statuses).toEqual(['aborted', 'unknown', 'unknown']);
  });
});
