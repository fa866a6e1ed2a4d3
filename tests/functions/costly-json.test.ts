// JSON.parse, JSON.stringify and zod make no call at which a budget could stop them, and their stack can overflow.
import { Column, defineSchema, Table } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { beforeAll, expect, test } from 'vitest';
import { failureOf } from '../support/failures.ts';
import { start } from './support.ts';

/** The fixture's table, with its JSON as plain text, as a caller in another language could send it. */
const asText = (kind) => ({ kind, encode: (text) => text, decode: (text) => text });
@Table('documents')
class Document {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id;
  @Column.custom(asText('json'), { nullable: true }) tree;
  @Column.custom(asText('json'), { nullable: true }) tags;
  @Column.custom(asText('text'), { nullable: true }) custom;
}
const schema = defineSchema({ Document });

let canister, as, db;
beforeAll(async () => ({ canister, as, db } = await start()));

const insert = (row, name = 'user') =>
  connect(schema, canister.transport(testPrincipal(name))).documents.insertMany([row], { returning: false });
const listOf = (length, item) => `[${Array(length).fill(item)}]`;
const nested = (levels) => `${'['.repeat(levels)}0${']'.repeat(levels)}`;
/** So near the middle between two floats that the parser must work it out in full. */
const SLOW_TO_READ = '2.4703282292062327208828e-324';
const SLOW_TO_WRITE = '1.2345678901234567e-300';

test.each([
  ['a body that parses', () => as('user').reformat(listOf(3000, SLOW_TO_READ))],
  ['a body that writes JSON', () => as('user').reformat(listOf(3000, SLOW_TO_WRITE))],
  ['an input of floats', () => as('user').plot(Array(2000).fill({ x: 1e-300, y: 1e-300, z: 1, time: NaN }))],
  ['parsing a JSON column', () => insert({ tags: listOf(3000, SLOW_TO_READ) })],
  ["a JSON column's schema", () => insert({ tags: listOf(20_000, 0) })],
  ['storing what that schema gives', () => insert({ tree: listOf(500, SLOW_TO_WRITE) })],
  ["a custom type's decode", () => insert({ custom: listOf(3000, SLOW_TO_READ) })],
  ["a custom type's encode", () => insert({ custom: listOf(3000, SLOW_TO_WRITE) })],
])('the budget stops %s', async (_what, call) => {
  const before = canister.cycles;
  const error = await failureOf(call());
  expect(error).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('instructionsPerCall'),
  });
  // The budget is 100 million instructions, and the largest of these messages has a fee of 190 million cycles.
  expect(before - canister.cycles).toBeLessThan(350e6);
  expect(await as('user').reformat('[1e-300, {"a": 0.5}]')).toBe('[1e-300,{"a":0.5}]');
});

test('a body reads very small floats within its budget', async () => {
  await db.samples.insertMany(Array.from({ length: 1500 }, (_, id) => ({ id, float: 1e-300 })));
  expect(await as('user').floatCount()).toBe(1500);
});

test('JSON that is too deep for the stack is an error, and no trap', async () => {
  expect(await as('user').reformat(nested(1000))).toBe(nested(1000));
  for (const levels of [1001, 100_000]) {
    expect(await failureOf(as('user').reformat(nested(levels)))).toMatchObject({ code: 'FUNCTION_FAILED' });
    expect(await failureOf(insert({ custom: nested(levels) }))).toMatchObject({ code: 'INVALID_VALUE' });
  }
  expect(await as('admin').reformat(nested(1001))).toBe(nested(1001));
});

test("JSON that a column's rules get has a limit on its levels", async () => {
  await insert({ tree: nested(64) });
  for (const levels of [65, 1000]) {
    expect(await failureOf(insert({ tree: nested(levels) }))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: 'A caller with no grant may nest the JSON of documents.tree at most 64 levels deep.',
    });
  }
  await insert({ tree: nested(65) }, 'admin');
});

test("a column's rules get only JSON for which 50,000 instructions a value are left", async () => {
  // Of the budget of 100 million, reading the request has taken some.
  await insert({ tags: listOf(1700, '"a"') });
  const refused = await failureOf(insert({ tags: listOf(2000, '"a"') }));
  expect(refused).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  await insert({ tags: listOf(2000, '"a"') }, 'admin');
});
