import { IDL } from '@dfinity/candid';
import { CisternError, ConstraintError, isRefusal, Principal } from 'cistern-db';
import { connectFunctions } from 'cistern-db/client';
import { openDatabase } from 'cistern-db/node';
import { testPrincipal, upgradeArg } from 'cistern-db/testing';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { functions, LOOPS } from '../fixtures/functions/functions.ts';
import { logic } from '../fixtures/functions/logic.ts';
import { schema } from '../fixtures/functions/schema.ts';
import { failureOf, start } from './support.ts';

let wasm, did, canister, as, db;

const SAMPLES = [
  {
    id: 1,
    int8: -128,
    int32: -(2 ** 31),
    int64: -(2n ** 63n),
    uint16: 65535,
    uint64: 2n ** 64n - 1n,
    nat: 2n ** 256n - 1n,
    float: -0.5,
    decimal: '12.50',
    text: 'é "😀"\n',
    boolean: true,
    blob: Uint8Array.of(0, 255),
    date: '2024-02-29',
    dateTime: new Date('1969-12-31T23:59:59.999Z'),
    uuid: '01234567-89ab-cdef-0123-456789abcdef',
    principal: testPrincipal('sample'),
    json: { tags: ['a'] },
  },
  { id: 2, int64: 64n, uint64: 0n, nat: 8191n },
  { id: 3, int64: -65n },
];

beforeAll(async () => {
  ({ wasm, did, canister, as, db } = await start());
  await db.authors.insertMany([
    { id: 1, name: 'one', email: 'one@example.org' },
    { id: 2, name: 'two' },
  ]);
  await db.posts.insertMany([
    { author_id: 1, title: 'A', state: 'public' },
    { author_id: 1, title: 'B', state: 'draft' },
    { author_id: 2, title: 'C', state: 'public' },
  ]);
  await db.samples.insertMany(SAMPLES);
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

describe('deferred reads', () => {
  test("have their caller's policies, and only the declared fields", async () => {
    expect(await as().posts({ limit: 10 })).toStrictEqual([
      { id: 1, title: 'A', state: 'public', author: { id: 1, name: 'one', email: null } },
      { id: 3, title: 'C', state: 'public', author: { id: 2, name: 'two', email: null } },
    ]);
    expect(await as('admin').posts({ limit: 2 })).toMatchObject([
      { author: { email: 'one@example.org' } },
      { state: 'draft' },
    ]);
    expect(await as().posts({ limit: 0 })).toEqual([]);
  });

  test('may stand anywhere in the output, each with its own rights', async () => {
    expect(await as().overview(1)).toStrictEqual({
      before: 'first',
      author: { name: 'one', written: 1, posts: [{ title: 'A' }] },
      all: [{ title: 'A' }, { title: 'B' }, { title: 'C' }],
      page: { rows: [{ id: 1 }], next: expect.any(String) },
      count: 2,
    });
    expect((await as().overview(9)).author).toBeNull();
  });

  test('give every kind of column as the client does', async () => {
    const rows = await db.samples.select({ orderBy: { id: 'asc' } });
    const only = (names) => rows.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])));
    expect(await as('admin').samples()).toStrictEqual({
      exact: only(Object.keys(SAMPLES[0]).filter((name) => name !== 'json')),
      widened: only(['id', 'int8', 'int32', 'int64', 'uint64', 'nat']),
      json: only(['json']),
    });
  });

  test("see the body's writes, in a table that has no endpoints", async () => {
    await as('writer').addNote('one');
    await as('other').addNote('not mine');
    expect(await as('writer').addNote('two')).toEqual([{ text: 'one' }, { text: 'two' }]);
  });
});

describe('a fixed read', () => {
  /** Entering JavaScript touches over 80 pages. */
  async function withPages(name, call) {
    let pages;
    const query = async (method, arg) => {
      const result = canister.query(method, arg, { sender: name && testPrincipal(name) });
      pages = result.pages.heapTouched;
      return result.reply;
    };
    const result = await call(connectFunctions(functions, { query, update: query }));
    return { result, entersJavaScript: pages > 50 };
  }
  const inKernel = (result) => ({ result, entersJavaScript: false });

  test('is answered by the kernel, under the rights that its caller has at that moment', async () => {
    const read = (name, without = '') => withPages(name, (api) => api.postsBy({ author: 1, without }));
    const by = (email, ...titles) =>
      titles.map((title) => ({ title, author: { id: 1, name: 'one', email } }));
    expect(await read()).toEqual(inKernel(by(null, 'A')));
    expect(await read('admin', 'A')).toEqual(inKernel(by('one@example.org', 'B')));
    await db.acl.grant(testPrincipal('reader'), [{ table: 'posts', right: 'read' }]);
    expect(await read('reader')).toEqual(inKernel(by(null, 'A', 'B')));
    await db.acl.remove(testPrincipal('reader'));
    expect(await read('reader')).toEqual(inKernel(by(null, 'A')));
    expect(await as('user', { fromCanister: true }).postsBy({ author: 1, without: '' })).toEqual(
      by(null, 'A'),
    );
  });

  test('gives the same rows when JavaScript runs it, as for a long message', async () => {
    const read = (without) => withPages(undefined, (api) => api.postsBy({ author: 2, without }));
    expect(await read('x'.repeat(20_000))).toEqual({ ...(await read('x')), entersJavaScript: true });
  });

  test('can name its caller, and have full rights', async () => {
    for (const name of ['left', 'right']) await as(name).addNote(name);
    for (const name of ['left', 'right'])
      expect(await withPages(name, (api) => api.myNotes())).toEqual(inKernel([{ text: name }]));
    await expect(as().myNotes()).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });

  test('is refused to a caller who may call it but not read its table', async () => {
    await expect(as('user').sampleById({ id: 1 })).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    const found = await withPages('admin', (api) => api.sampleById({ id: 3 }));
    expect(found).toMatchObject(inKernel({ id: 3, int64: -65n }));
    expect(await as('admin').sampleById({ id: 9 })).toBeNull();
  });

  test("keeps the input's rules and defaults, and takes a column's own kind", async () => {
    const { uuid } = SAMPLES[0];
    const count = as('admin').sampleCount;
    expect([await count({ uuid: uuid.toUpperCase() }), await count({ uuid, id: 2 })]).toEqual([1, 0]);
    await expect(count({ uuid, id: 6 })).rejects.toMatchObject({ code: 'VALIDATION_FAILED' });
    for (const input of [{ uuid: 'none' }, { uuid, id: 1.5 }])
      await expect(count(input)).rejects.toMatchObject({ code: 'INVALID_VALUE' });
  });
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
