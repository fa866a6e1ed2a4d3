// Who may call a function, and what a call leaves behind when it fails or is sent again.
import { IDL } from '@dfinity/candid';
import { CisternError, ConstraintError, isRefusal } from 'cistern-db';
import { connectFunctions } from 'cistern-db/client';
import { openDatabase } from 'cistern-db/node';
import { testPrincipal, upgradeArg } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { functions, LOOPS } from '../fixtures/functions/functions.ts';
import { logic } from '../fixtures/functions/logic.ts';
import { schema } from '../fixtures/functions/schema.ts';
import { failureOf } from '../support/failures.ts';
import { addRows } from './rows.ts';
import { start } from './support.ts';

let wasm, canister, as, db;

beforeAll(async () => {
  ({ wasm, canister, as, db } = await start());
  await addRows(db);
});

describe('a failure', () => {
  const failing = async (call) => {
    const before = [await as().noteCount(), await db.posts.count()];
    const error = await failureOf(call());
    expect([await as().noteCount(), await db.posts.count()]).toEqual(before);
    return error;
  };

  test("that is the function's refusal arrives with its reason and details", async () => {
    const error = await failing(() => as('user').fail('refusal'));
    expect(error).toBeInstanceOf(CisternError);
    expect(error).toMatchObject({
      code: 'REFUSED',
      message: 'Wait a day.',
      details: { next: new Date(86_400_000) },
    });
    expect([
      isRefusal(error, functions.fail, 'TOO_SOON'),
      isRefusal(error, functions.fail, 'CLOSED'),
    ]).toEqual([true, false]);
  });

  test("that is the database's arrives as it is", async () => {
    const error = await failing(() => as('user').fail('conflict'));
    expect(error).toBeInstanceOf(ConstraintError);
    expect(error).toMatchObject({ code: 'PRIMARY_KEY_CONFLICT', table: 'notes' });
  });

  test.each([
    ['error', 'The secret is 42'],
    ['text', 'not an Error'],
    ['output', 'output.0.author.name must be a string'],
    ['promise', 'cannot await'],
    ['details', 'TOO_SOON.next must be a Date'],
    ['null', 'does not fit the declared output'],
  ])('of any other kind goes only to the log: %s', async (fault, logged) => {
    expect(await failing(() => as('user').fail(fault))).toMatchObject({
      code: 'FUNCTION_FAILED',
      message: "fail failed, and changed nothing. The canister's log says why.",
    });
    expect(canister.logs.at(-1).message).toContain(logged);
  });

  test('is what a query gets if it writes, even where the call could keep the write', async () => {
    for (const api of [as('user'), as('user', { fromCanister: true })])
      expect(await failing(() => api.writeInQuery())).toMatchObject({ code: 'INVALID_QUERY' });
  });

  test.each(LOOPS)('stops a body at its budget, whatever it catches: %s', async (loop) => {
    const before = canister.cycles;
    expect(await failing(() => as('user').loop(loop))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('instructionsPerCall'),
    });
    expect(before - canister.cycles).toBeLessThan(150e6);
    expect(await as(loop).addNote('kept')).toEqual([{ text: 'kept' }]);
  });

  test('to write within the budget cannot be caught to keep half of a call', async () => {
    expect(await failing(() => as('user').overfill())).toBeInstanceOf(CisternError);
  });
});

describe('access', () => {
  const outcomes = (api) =>
    Promise.all(
      ['defaultQuery', 'defaultUpdate', 'forAnyGrant', 'forEditors'].map((name) =>
        api[name]().then(
          () => 'yes',
          (error) => (error.code === 'ACCESS_DENIED' ? 'no' : error),
        ),
      ),
    );

  test.each([
    [[], 'no no no no'],
    [[{ table: 'posts', right: 'read' }], 'no no yes no'],
    [['read'], 'yes no yes no'],
    [['read', 'insert', 'update', 'delete'], 'yes yes yes no'],
    [['operate'], 'no no yes no'],
    [['operate', { table: 'posts', right: 'update' }], 'no no yes yes'],
    [['operate', 'update'], 'no no yes yes'],
  ])('with the grants %j is: %s', async (grants, expected) => {
    const name = JSON.stringify(grants);
    if (grants.length > 0) await db.acl.grant(testPrincipal(name), grants);
    for (const fromCanister of [false, true])
      expect((await outcomes(as(name, { fromCanister }))).join(' ')).toBe(expected);
  });

  test('is refused by inspect_message, before the canister pays', async () => {
    const before = canister.cycles;
    await expect(as().addNote('')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    await expect(as('user').defaultUpdate()).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    expect(canister.cycles).toBe(before);
  });

  test('to a query through consensus is metered, by its stand-in', async () => {
    const before = (await db.metrics()).strangerCycles;
    expect(await as('user', { reads: 'consensus' }).greet({ name: 'all' })).toBe('Hello, all!');
    expect((await db.metrics()).strangerCycles).toBeGreaterThan(before);
  });

  test('with no grant has a limit on the items of an input', async () => {
    const send = (name, length) => as(name, { fromCanister: true }).echo({ holes: Array(length).fill(null) });
    expect((await send('user', LIMITS.functionInputItems)).holes).toHaveLength(LIMITS.functionInputItems);
    expect((await failureOf(send('user', LIMITS.functionInputItems + 1))).message).toMatch(/items of lists/);
    expect((await send('admin', LIMITS.functionInputItems + 1)).holes).toHaveLength(
      LIMITS.functionInputItems + 1,
    );
  });
});

describe('an idempotency key', () => {
  test('applies a call once, though its answer is lost, and across an upgrade', async () => {
    const transport = canister.transport(testPrincipal('keyed'));
    let losses = 2;
    const update = async (...call) => {
      const reply = await transport.update(...call);
      if (losses-- > 0) throw new Error('The connection broke.');
      return reply;
    };
    const api = connectFunctions(functions, { ...transport, update });
    expect(await api.addNote('once', { idempotencyKey: 'k' })).toEqual([{ text: 'once' }]);
    expect(await api.addNote('next')).toHaveLength(2);
    canister.upgrade(wasm, { arg: upgradeArg() });
    expect(await api.addNote('once', { idempotencyKey: 'k' })).toEqual([{ text: 'once' }]);
    losses = 1;
    await expect(api.addNote('no key')).rejects.toMatchObject({ code: 'UNKNOWN_OUTCOME' });
    expect(await api.addNote('last')).toHaveLength(4);
  });

  test("belongs to one caller's call of one function", async () => {
    const options = { idempotencyKey: 'shared' };
    await as('first').addNote('text', options);
    for (const call of [as('first').addNote('other', options), as('first').addNoteToo('text', options)])
      await expect(call).rejects.toThrow(/already used/);
    await as('second').addNoteToo('text', options);
    expect(await as('second').addNote('more')).toHaveLength(2);
  });

  test('is not used up by a failure', async () => {
    await failureOf(as('third').fail('refusal', { idempotencyKey: 'k' }));
    expect(await as('third').addNote('text', { idempotencyKey: 'k' })).toHaveLength(1);
  });
});

describe('an embedded call', () => {
  test("runs in the application's own method, as its caller", () => {
    const note = (sender) => canister.update('embeddedNote', IDL.encode([IDL.Text], ['text']), { sender });
    expect(IDL.decode([IDL.Nat32], note(testPrincipal('embedded')).reply)).toEqual([1]);
    expect(() => note(undefined)).toThrow(/needs a signed-in caller/);
  });

  test('runs in Node, with the same rules, and shows the real exception', () => {
    using local = openDatabase(schema);
    const user = logic.on(local.as(testPrincipal('user')));
    expect(user.addNote('text')).toStrictEqual([{ text: 'text' }]);
    expect(() => user.fail('error')).toThrow(RangeError);
    expect(() => user.fail('refusal')).toThrow(expect.objectContaining({ reason: 'TOO_SOON' }));
    expect(() => user.defaultQuery()).toThrow(/needs the grant read/);
    expect(() => user.greet({ name: '' })).toThrow(/Too small/);
    expect(() => user.writeInQuery()).toThrow(/cannot write/);
    expect(user.myNotes()).toStrictEqual([{ text: 'text' }]);
    expect(logic.on(local).noteCount()).toBe(1);
  });
});
