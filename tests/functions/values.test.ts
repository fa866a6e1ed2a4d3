// What crosses the wire: inputs and outputs, from the typed client and from any Candid caller.
import { IDL } from '@dfinity/candid';
import { Principal } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { testPrincipal } from 'cistern-db/testing';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { logic } from '../fixtures/functions/logic.ts';
import { schema } from '../fixtures/functions/schema.ts';
import { failureOf } from '../support/failures.ts';
import { addRows } from './rows.ts';
import { start } from './support.ts';

let did, canister, as, db;

beforeAll(async () => {
  ({ did, canister, as, db } = await start());
  await addRows(db);
});

describe('values', () => {
  const text = fc.string({ unit: 'binary' });
  const date = fc.date({
    min: new Date('0000-01-01T00:00Z'),
    max: new Date('9999-12-31T23:59:59.999Z'),
    noInvalidDate: true,
  });
  const plain = (model) => fc.record(model, { noNullPrototype: true });
  const { tree } = fc.letrec((tie) => ({
    tree: plain({
      label: text,
      children: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('tree'), { maxLength: 2 })),
    }),
  }));
  const everything = fc.record(
    {
      text,
      flag: fc.boolean(),
      float: fc.double({ noNaN: true, noDefaultInfinity: true }),
      int: fc.maxSafeInteger(),
      int32: fc.integer(),
      uint32: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
      big: fc.oneof(
        fc.bigInt(-9000n, 9000n),
        fc.bigInt(-(2n ** 63n), 2n ** 64n),
        fc.bigInt(0n, 2n ** 256n - 1n),
      ),
      nat: fc.bigInt(0n, 2n ** 256n - 1n),
      int64: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
      uint64: fc.bigInt(0n, 2n ** 64n - 1n),
      date,
      bytes: fc.uint8Array(),
      who: fc.uint8Array({ maxLength: 29 }).map((bytes) => Principal.fromUint8Array(bytes)),
      colour: fc.constantFrom('red', 'green', 'sky blue'),
      level: fc.constantFrom(1, 2),
      maybe: fc.option(text, { freq: 2 }),
      holes: fc.array(fc.option(fc.integer())),
      pair: fc.tuple(text, fc.option(date)),
      scores: fc.dictionary(
        text.filter((key) => key !== '__proto__'),
        fc.integer(),
        { noNullPrototype: true },
      ),
      shape: fc.constantFrom({ is: 'dot' }, { is: 'circle', radius: 1.5 }),
      either: fc.oneof(text, fc.bigInt(0n, 99n), plain({ a: fc.integer() }), plain({ b: fc.array(text) })),
      tree,
    },
    { requiredKeys: [], noNullPrototype: true },
  );

  test('come back as they were sent, from the canister and in Node', async () => {
    using local = openDatabase(schema);
    await fc.assert(
      fc.asyncProperty(everything, async (value) => {
        expect(await as().echo(value)).toStrictEqual(value);
        expect(logic.on(local).echo(value)).toStrictEqual(value);
      }),
      { seed: 16, numRuns: 80 },
    );
  });

  test('may be long', async () => {
    const value = { text: 'Où est 😀?\n'.repeat(60_000), bytes: new Uint8Array(900_000).fill(7) };
    const echoed = await as().echo(value);
    expect(echoed.text === value.text && Buffer.compare(echoed.bytes, value.bytes) === 0).toBe(true);
  });

  test('may be nested up to a limit, past which nothing traps', async () => {
    const nested = (depth) => ({ label: '', children: depth > 1 ? [nested(depth - 1)] : [] });
    const echo = (depth) => as('admin').echo({ tree: nested(depth) });
    expect((await echo(LIMITS.functionInputDepth)).tree).toEqual(nested(LIMITS.functionInputDepth));
    for (const depth of [LIMITS.functionInputDepth + 1, 590])
      expect((await failureOf(echo(depth))).code).toBe('LIMIT_EXCEEDED');
  });

  test("pass through the input's transforms, defaults and rules", async () => {
    expect(await as().greet({ name: ' you ' })).toBe('Hello, you!');
    expect(await failureOf(as().greet({ name: 'you', times: 4 }))).toMatchObject({
      name: 'ValidationError',
      code: 'VALIDATION_FAILED',
      column: 'times',
      message: expect.stringMatching(/^greet: input.times: Too big/),
    });
  });

  test.each([
    [{ holes: [1, 'two'] }, 'input.holes.1 must be a whole number'],
    [{ date: new Date(NaN) }, 'input.date must be a Date'],
    [{ nat: -1n }, 'input.nat must be a bigint from 0'],
    [{ big: 2n ** 256n }, 'input.big must be a bigint'],
    [{ shape: { is: 'star' } }, 'input.shape must be an object whose is is one of dot, circle'],
    [{ shape: { is: 'circle' } }, 'input.shape.radius must be a number'],
    [{ either: true }, "input.either must be one of the union's types"],
    [{ who: 'aaaaa-aa' }, 'input.who must be a Principal'],
    [null, 'input must be an object'],
  ])('of a wrong type are refused by their path: %#', async (value, message) => {
    await expect(as().echo(value)).rejects.toMatchObject({
      code: 'INVALID_VALUE',
      message: expect.stringContaining(message),
    });
  });

  test('the body knows its caller and the time', async () => {
    const [caller, now] = await as('someone').whoAndWhen();
    expect(caller).toEqual(testPrincipal('someone'));
    expect(now.getFullYear()).toBeGreaterThan(2020);
  });
});

describe('any Candid caller', () => {
  const Result = (Ok) => IDL.Variant({ Ok, Err: IDL.Record({ code: IDL.Text, rule: IDL.Opt(IDL.Text) }) });
  const call = (mode, name, types, values, Ok) =>
    IDL.decode(
      [Result(Ok)],
      canister[mode](name, IDL.encode(types, values), { sender: testPrincipal('raw') }).reply,
    )[0];

  test('finds readable types in the .did', () => {
    expect(did).toContain('greet : (GreetInput) -> (GreetResult) query;');
    expect(did).toContain('type GreetInput = record { name : text; times : opt int64 };');
    expect(did).toContain('type GreetResult = variant { Ok : text; Err : Failure };');
    expect(did).toContain('addNote : (text, opt IdempotencyKey) -> (AddNoteResult);');
    expect(did).toContain('details : opt variant { TOO_SOON : record { next : DateTime }; CLOSED };');
  });

  test('gets results and failures', () => {
    const Row = IDL.Record({ title: IDL.Text, state: IDL.Variant({ draft: IDL.Null, public: IDL.Null }) });
    expect(call('query', 'posts', [IDL.Record({ limit: IDL.Nat32 })], [{ limit: 1 }], IDL.Vec(Row))).toEqual({
      Ok: [{ title: 'A', state: { public: null } }],
    });
    expect(
      call('update', 'fail', [IDL.Variant({ refusal: IDL.Null })], [{ refusal: null }], IDL.Null),
    ).toEqual({
      Err: { code: 'REFUSED', rule: ['TOO_SOON'] },
    });
    expect(call('query', 'greet', [IDL.Text], ['no record'], IDL.Text).Err.code).toBe('MALFORMED_MESSAGE');
  });

  test('cannot send what the client would refuse', () => {
    const Day = IDL.Record({
      year: IDL.Nat16,
      month: IDL.Nat8,
      day: IDL.Nat8,
      hour: IDL.Nat8,
      minute: IDL.Nat8,
      second: IDL.Nat8,
      microsecond: IDL.Nat32,
      timezone_offset_minutes: IDL.Int16,
    });
    const date = {
      year: 2023,
      month: 2,
      day: 30,
      hour: 0,
      minute: 0,
      second: 0,
      microsecond: 0,
      timezone_offset_minutes: 0,
    };
    const send = (name, type, value) =>
      call('query', 'echo', [IDL.Record({ [name]: type })], [{ [name]: value }], IDL.Reserved).Err.code;
    expect(send('date', Day, date)).toBe('INVALID_VALUE');
    expect(send('int', IDL.Int64, 2n ** 53n + 1n)).toBe('VALIDATION_FAILED');
    expect(send('float', IDL.Float64, NaN)).toBe('VALIDATION_FAILED');
    expect(send('float', IDL.Float64, Infinity)).toBe('VALIDATION_FAILED');
    expect(send('level', IDL.Int64, 3n)).toBe('VALIDATION_FAILED');
  });
});
