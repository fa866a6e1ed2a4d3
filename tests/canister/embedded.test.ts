import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { schema } from '../fixtures/notes/schema.ts';
import { buildFixture } from '../support/build.ts';

const [manager, alice, bob] = ['manager', 'alice', 'bob'].map(testPrincipal);
const texts = ({ reply }) => IDL.decode([IDL.Vec(IDL.Text)], new Uint8Array(reply))[0];
const methodsOf = (did) => [...did.matchAll(/^ +"?(\w+)"? ?: \(/gm)].map((match) => match[1]);

describe('an application beside the database', () => {
  let built, canister;
  const note = (sender, text) => texts(canister.update('note', IDL.encode([IDL.Text], [text]), { sender }));
  const events = () => texts(canister.query('events'));

  beforeAll(async () => {
    built = await buildFixture('notes');
    canister = new LocalHost().install(built.wasm, { arg: initArg([manager]) });
  });

  test('runs its own init and post_upgrade after the migrations', () => {
    canister.upgrade(built.wasm, { arg: upgradeArg() });
    expect(events()).toEqual(['installed', 'upgraded']);
  });

  test("acts with the caller's rights, on the rows that the endpoints serve", async () => {
    expect(note(alice, 'first')).toEqual(['first']);
    expect(note(bob, 'second')).toEqual(['second']);
    expect(note(undefined, 'third')).toEqual(['ACCESS_DENIED']);
    expect(await connect(schema, canister.transport(alice)).notes.select()).toMatchObject([
      { text: 'first', owner: alice },
    ]);
  });

  test('nests synchronous transactions', () => {
    const before = events();
    const nested = (failOuter) => canister.update('nested', IDL.encode([IDL.Bool], [failOuter]));
    expect(() => nested(true)).toThrow(/undo it all/);
    nested(false);
    expect(events()).toEqual([...before, 'outer', 'caught']);
  });

  test('keeps a table without endpoints from every caller, by every way in', async () => {
    const db = connect(schema, canister.transport(manager));
    expect(methodsOf(built.did)).toContain('select_notes');
    expect(methodsOf(built.did)).not.toContain('select_events');
    expect((await db.describe()).map((table) => table.name)).toEqual(['notes', 'notices']);
    const unknown = { code: 'UNKNOWN_TABLE', table: 'events' };
    await expect(db.events.select()).rejects.toMatchObject(unknown);
    await expect(db.batch((b) => [b.events.delete({ all: true })])).rejects.toMatchObject(unknown);
    await expect(db.sql.query`SELECT * FROM events`).rejects.toThrow(/no table events/);
    await expect(db.sql.execute`DELETE FROM events`).rejects.toMatchObject(unknown);
  });

  test('has the reads that it names ready for query calls, also for the public', async () => {
    const costs = [];
    const query = async (method, arg) => {
      const { reply, instructions } = canister.query(method, arg);
      costs.push(instructions);
      return reply;
    };
    const { notices } = connect(schema, { ...canister.transport(), query });
    await notices.select({ where: { text: { startsWith: 'a' } } });
    await notices.select({ where: { text: { endsWith: 'a' } } });
    expect(costs[0]).toBeLessThan(costs[1] / 2);
  });
});

test("with endpoints off, the canister has only the application's methods", async () => {
  const { wasm, did } = await buildFixture('notes', { entry: 'closed.ts' });
  expect(methodsOf(did).sort()).toEqual(['events', 'nested', 'note']);
  const canister = new LocalHost().install(wasm, { arg: initArg() });
  expect(texts(canister.query('events'))).toEqual(['installed']);
  expect(() => canister.query('describe')).toThrow(/describe/);
});
