// The host's clock stands still in these tests, so nothing here may rest on the time having moved.
import { connect } from 'cistern-db/client';
import { upgradeArg } from 'cistern-db/testing';
import { IDL } from '@dfinity/candid';
import { expect, test } from 'vitest';
import { schema } from '../fixtures/bank/schema.ts';
import { alice, startBank } from '../support/bank.ts';

const Backup = IDL.Variant({ Ok: IDL.Record({ id: IDL.Nat64 }) });

test('after a canister snapshot is loaded, no UUID, random number or id comes again', async () => {
  const { canister, db, wasm } = await startBank();
  const call = (method, type) =>
    IDL.decode([type], canister.update(method, undefined, { sender: alice }).reply)[0];
  async function draw() {
    // The second insert is answered by the kernel alone.
    const values = [(await db.tokens.insert({})).id, (await db.tokens.insert({})).id];
    const random = await db.sql.query`SELECT hex(randomblob(16)) AS value`;
    const transaction = await db.transaction(
      async (tx) => (values.push((await tx.tokens.insert({})).id), tx.id),
    );
    return [...values, random[0].value, transaction, call('backup_begin', Backup).Ok.id];
  }

  const drawn = await draw();
  const snapshot = canister.takeSnapshot();
  for (let timeline = 0; timeline < 3; timeline++) {
    drawn.push(...(await draw()));
    if (timeline < 2) canister.upgrade(wasm, { arg: upgradeArg() });
    drawn.push(...(await draw()));
    canister.loadSnapshot(snapshot);
    expect(await db.tokens.count()).toBe(3);
  }
  expect(drawn).toHaveLength(42);
  expect(new Set(drawn).size).toBe(42);
});

test('a transaction that the snapshot undid is never taken for a later one', async () => {
  const { canister, db } = await startBank();
  const insert = (id) => db.transaction(async (tx) => (await tx.items.insert({ id, value: 0 }), tx.id));
  const kept = await insert(1);
  const snapshot = canister.takeSnapshot();
  const undone = await insert(2);
  canister.loadSnapshot(snapshot);
  const later = await insert(3);
  const statuses = await Promise.all([kept, undone, later].map((id) => db.transactionStatus(id)));
  expect(statuses).toEqual(['committed', 'aborted', 'committed']);
});

test('a copy in another canister makes UUIDs of its own', async () => {
  const { host, canister, db } = await startBank();
  await db.tokens.insert({});
  const copy = host.create();
  copy.loadSnapshot(canister.takeSnapshot());
  const copied = connect(schema, copy.transport(alice));
  const ids = [];
  for (let round = 0; round < 8; round++) {
    for (const each of [db, copied]) ids.push((await each.tokens.insert({})).id);
  }
  expect(new Set(ids).size).toBe(16);
});
