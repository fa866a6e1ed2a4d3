import { defineFunctions, rowSchema } from 'cistern-db';
import { databaseCanister, implement } from 'cistern-db/canister';
import { connectFunctions } from 'cistern-db/client';
import { openDatabase } from 'cistern-db/node';
import { expect, test } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { schema as otherSchema } from '../fixtures/notes/schema.ts';
import { Sample, schema } from '../fixtures/functions/schema.ts';

const declare = (declaration, name = 'f') =>
  defineFunctions(schema, { [name]: { kind: 'query', ...declaration } });
const refusal = (message) =>
  expect.objectContaining({ code: 'INVALID_SCHEMA', message: expect.stringContaining(message) });

test.each([
  [z.any(), 'z.any()'],
  [z.unknown(), 'z.unknown()'],
  [z.never(), 'z.never()'],
  [z.symbol(), 'z.symbol()'],
  [z.map(z.string(), z.string()), 'z.map()'],
  [z.set(z.string()), 'z.set()'],
  [z.promise(z.string()), 'z.promise()'],
  [z.intersection(z.object({}), z.object({})), 'z.intersection()'],
  [z.custom(), 'z.custom()'],
  [z.instanceof(RegExp), 'z.instanceof(RegExp)'],
  [z.looseObject({}), 'an object that keeps unknown keys'],
  [z.tuple([z.string()], z.string()), 'a z.tuple() with a rest'],
  [z.record(z.number(), z.string()), 'a z.record() whose keys are not strings'],
  [z.literal(['a', 1]), 'a z.literal() or z.enum() of mixed types'],
])('a type with no Candid form is refused by name and place: %#', (type, name) => {
  const around = z.object({ list: z.array(type.optional()) });
  expect(() => declare({ input: around })).toThrow(
    refusal(`f.input.list.item is ${name}, which has no Candid form`),
  );
  expect(() => declare({ refusals: { NO: around } })).toThrow(refusal(`f.refusals.NO.list.item is ${name}`));
});

test.each([
  [{ output: z.string().transform(Number) }, 'f.output is z.transform()'],
  [{ output: rowSchema(schema, Sample) }, 'f.output.json is z.unknown()'],
  [{ input: z.enum(['oktavy', 'miazlc']) }, 'Candid cannot tell apart'],
  [{ input: z.object({ constructor: z.string() }) }, "a field 'constructor'"],
  [{ input: { name: z.string() } }, 'needs a schema of zod 4 for input'],
  [{ kind: 'mutation' }, "needs kind: 'query'"],
  [{ alow: 'anyone' }, "has no option 'alow'"],
  [{ allow: [] }, 'a list of grants'],
  [{ allow: true }, 'a list of grants'],
  [{ allow: [{ table: 'missing', right: 'read' }] }, 'not a grant of this database'],
])('a mistake in a declaration is named: %#', (declaration, message) => {
  expect(() => declare(declaration)).toThrow(refusal(message));
});

test.each(['then', 'toString', '_hidden', 'two words'])('a function cannot be called %s', (name) => {
  expect(() => declare({}, name)).toThrow(refusal(`The function '${name}'`));
});

test.each([
  [{}, 'has no body'],
  [{ f: () => 1, g: () => 1 }, "'g' has a body, but is not declared"],
  [{ f: async () => 1 }, 'cannot be async'],
  [{ f: { read: (b) => b.posts.select(), fullRight: true } }, 'must be { read'],
  [{ f: { read: (b) => b.posts.delete({ all: true }) } }, 'cannot write'],
  [{ f: { read: (b, { input }) => b.posts.get(input.maybe) } }, 'cannot use input.maybe'],
  [{ f: { read: (b, { input }) => b.posts.get(input.name) } }, 'compares name with id'],
  [
    { f: { read: (b, { input }) => b.posts.select({ where: { title: { in: [input.name] } } }) } },
    'in a list',
  ],
])('a mistake in a body is named: %#', (bodies, message) => {
  const functions = declare({ input: z.object({ name: z.string(), maybe: z.int().optional() }) });
  expect(() => implement(functions, bodies)).toThrow(refusal(message));
});

test('a canister takes only the functions of its own schema, and warns of open ones with no budget', () => {
  const declared = declare({ allow: 'signedIn' }, 'knock');
  const functions = implement(declared, { knock: () => undefined });
  expect(() => databaseCanister({ schema: otherSchema, functions })).toThrow(refusal('another schema'));
  expect(() => databaseCanister({ schema, functions: declared })).toThrow(refusal('the result of implement'));
  const { databaseInfo } = databaseCanister({ schema, functions, endpoints: false });
  expect(databaseInfo.warnings()).toEqual([expect.stringContaining('can use knock')]);
  expect(databaseInfo.candid().methods).toEqual(['knock : () -> (KnockResult) query;']);
});

test('zod/mini does as well', () => {
  const input = mini.object({ count: mini._default(mini.int().check(mini.positive()), 2) });
  const logic = implement(declare({ input, output: mini.bigint() }), {
    f: ({ input }) => BigInt(input.count),
  });
  using db = openDatabase(schema);
  expect(logic.on(db).f({})).toBe(2n);
  expect(() => logic.on(db).f({ count: 0 })).toThrow(expect.objectContaining({ code: 'VALIDATION_FAILED' }));
});

test('the client sends nothing for a call that is wrong', async () => {
  const send = () => expect.unreachable();
  const { f } = connectFunctions(declare({ kind: 'update' }), { query: send, update: send });
  await expect(f({ idempotencyKey: 'in the place of the input' })).rejects.toThrow('f takes no input');
  await expect(f(undefined, { idempotencyKey: undefined })).rejects.toThrow('must be a string');
  await expect(f(undefined, { key: 'k' })).rejects.toThrow('has no option "key"');
});
