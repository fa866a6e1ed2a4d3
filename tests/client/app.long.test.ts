import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { schema } from '../../example/schema.ts';
import { networkOf } from '../../packages/testing/src/faults.ts';
import { withBoundedWait } from '../support/bounded-wait.ts';
import { buildExample } from '../support/build.ts';

const [alice, bob, admin] = ['alice', 'bob', 'admin'].map(testPrincipal);
const host = new LocalHost();
const app = host.create();
const database = host.install((await buildExample('db')).wasm, { arg: initArg([admin, app.id]) });
const wasm = withBoundedWait((await buildExample('app')).wasm);
const arg = IDL.encode([IDL.Principal], [database.id]);
app.install(wasm, { arg });
const db = connect(schema, database.transport(admin));

const resultOf = (ok) => IDL.Variant({ Ok: ok, Err: IDL.Record({ code: IDL.Text, message: IDL.Text }) });
const method =
  (mode, name, types, ok) =>
  async (sender, ...args) => {
    const reply = await app.transport(sender)[mode](name, IDL.encode(types, args));
    const [{ Ok, Err }] = IDL.decode([resultOf(ok)], reply);
    return Err?.code === 'UNKNOWN_OUTCOME' ? Err : (Err?.code ?? Ok);
  };
const createProfile = method('update', 'create_profile', [IDL.Text, IDL.Text], IDL.Nat32);
const search = method('query', 'search_profiles', [IDL.Text], IDL.Vec(IDL.Record({ name: IDL.Text })));
const transfer = method('update', 'transfer', [IDL.Nat32, IDL.Nat32, IDL.Nat64], IDL.Nat64);

async function balances(ids) {
  const profiles = await db.profiles.select({ where: { id: { in: ids } }, orderBy: { id: 'asc' } });
  return profiles.map((profile) => profile.balance);
}

async function accounts(count, balance) {
  const rows = Array.from({ length: count }, () => ({ owner: alice, name: 'Saver', bio: '', balance }));
  return (await db.profiles.insertMany(rows, { returning: ['id'] })).map((profile) => profile.id);
}

/** An unknown outcome names its transaction, whose status then tells. */
async function wasApplied(outcome) {
  if (typeof outcome !== 'object') return typeof outcome === 'bigint';
  const id = BigInt(/transactionStatus\((\d+)n\)/.exec(outcome.message)[1]);
  return (await connect(schema, database.transport(app.id)).transactionStatus(id)) === 'committed';
}

test('a signed-in caller makes a profile, which anyone finds by keyword, also after an upgrade', async () => {
  expect(await createProfile(undefined, 'Nobody', 'spelunker')).toBe('ACCESS_DENIED');
  expect(await createProfile(bob, 'x'.repeat(101), 'spelunker')).toBe('VALIDATION_FAILED');
  const id = await createProfile(bob, ' Bob ', 'Baker and spelunker');
  expect((await db.profiles.get(id)).owner).toEqual(bob);
  app.upgrade(wasm, { arg });
  expect(await search(undefined, 'Spelunker')).toEqual([{ name: 'Bob' }]);
});

test('only the owner moves a balance, and only what is there, to someone who is there', async () => {
  const [from, to] = await accounts(2, 10n);
  expect(await transfer(bob, from, to, 1n)).toBe('ACCESS_DENIED');
  expect(await transfer(undefined, from, to, 1n)).toBe('ACCESS_DENIED');
  expect(await transfer(alice, from, to, 11n)).toBe('INSUFFICIENT_FUNDS');
  expect(await transfer(alice, from, 999_999, 1n)).toBe('NOT_FOUND');
  expect(await transfer(alice, from, from, 1n)).toBe('SAME_PROFILE');
  expect(await transfer(alice, from, to, 4n)).toBe(6n);
  expect(await balances([from, to])).toEqual([6n, 14n]);
});

test("the IC's reject reaches the calling canister as such", async () => {
  database.stop();
  const outcome = await createProfile(bob, 'Bob', '');
  database.start();
  expect(outcome).toBe('CANISTER_STOPPED');
});

test('no transfer is lost or doubled while messages are held back, reordered, timed out and dropped', async () => {
  const dice = fc.sample(fc.noBias(fc.nat(9999)), { seed: 5, numRuns: 20_000 }).values();
  const roll = (sides) => dice.next().value % sides;
  const network = networkOf(host);
  const timedOut = new Set();
  let applied = 0;

  for (let round = 0; round < 8; round++) {
    const ids = await accounts(4, 1n << 40n);
    const expected = await balances(ids);
    network.hold = () => true;
    // With these amounts, one transfer that is lost or doubled cannot make up for another.
    const moves = [1n, 5n, 25n, 125n, 625n].map((amount) => {
      const from = roll(4);
      const to = (from + 1 + roll(3)) % 4;
      return { from, to, amount, result: transfer(alice, ids[from], ids[to], amount) };
    });
    while (network.held.length > 0) {
      const message = network.held[roll(network.held.length)];
      const fate = roll(12);
      if (fate < 2) timedOut.add(`${message.method} ${message.kind}`);
      if (fate < 2) message.timeOut();
      if (fate === 0) message.drop();
      if (fate >= 2) message.deliver();
    }
    network.release();

    for (const { from, to, amount, result } of moves) {
      if (!(await wasApplied(await result))) continue;
      applied++;
      expected[from] -= amount;
      expected[to] += amount;
    }
    expect(await balances(ids)).toEqual(expected);
    host.advanceTime(3_600_000);
  }

  expect(applied).toBeGreaterThan(30);
  for (const name of ['begin_transaction', 'batch', 'commit']) {
    expect([...timedOut]).toEqual(expect.arrayContaining([`${name} request`, `${name} response`]));
  }
});
