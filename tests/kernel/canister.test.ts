import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { expect, it } from 'vitest';
import { schema } from '../../example/schema.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { tableMethods } from '../../packages/protocol/src/methods/tables.ts';
import { buildExample } from '../support/build.ts';
import { idlResult } from '../support/idl.ts';
import {
  BOOL,
  leb,
  NAT,
  nestedOpts,
  nulls,
  nullTree,
  rawMessage,
  RECORD,
  TEXT,
  VEC,
  wrappedBytes,
} from './raw-messages.ts';
import { literal } from './support.ts';

const sender = testPrincipal('alice');
const db = new LocalHost({ pageCharges: false }).install((await buildExample()).wasm, {
  arg: initArg([sender]),
});
const { select } = tableMethods(schema.tables.get('users'));

function selectUsers(parts) {
  const query = { columns: { Columns: ['id'] }, eager_relations: [], order_by: [], ...parts };
  return idlResult(select, db.query(select.name, encode(select.args, [query, undefined]), { sender }).reply);
}

const hasId = (id) => ({ Eq: ['id', literal('uint32', id)] });
const nest = (times, wrap) =>
  Array.from({ length: times }).reduce((inner, _, level) => wrap(inner, level), hasId(1));

it('the longest chain of conditions is shallow enough to read', () => {
  const filter = nest(LIMITS.filterConditions - 1, (inner, level) => ({ Or: [inner, hasId(5000 + level)] }));
  expect(selectUsers({ filter }).Ok.map(({ id }) => id)).toEqual([[1]]);
});

it('QuickJS parses the deepest shape, and the largest', () => {
  // The query, its opt, and the last condition's variant and tuple are levels too.
  const negated = (times) =>
    selectUsers({ filter: nest(times, (inner) => ({ Not: inner })) }).Err.LimitExceeded;
  expect(negated(LIMITS.valueDepth - 4)).toMatch(String(LIMITS.filterDepth));
  expect(negated(LIMITS.valueDepth - 3)).toMatch(String(LIMITS.valueDepth));
  const name = 'x'.repeat(LIMITS.shapeBytes - 100);
  expect(Object.keys(selectUsers({ columns: { Columns: [name] } }).Err.Query)).toEqual(['UnknownColumn']);
});

const costOf = (message) => Number(db.query(METHODS.myPermissions.name, message, { sender }).instructions);

const SIZE = 1_000_000;
const fields = Array.from({ length: SIZE / 4 }, (_, id) => [...leb(id), BOOL]).flat();

it.each([
  ['booleans', rawMessage([[VEC, BOOL]], leb(SIZE), Buffer.alloc(SIZE))],
  ['empty texts', rawMessage([[VEC, TEXT]], leb(SIZE), Buffer.alloc(SIZE))],
  ['one long number', rawMessage([[VEC, NAT]], [1], Buffer.alloc(SIZE, 0xff), [0])],
  ['a huge record', rawMessage([[RECORD, ...leb(SIZE / 4)].concat(fields)], Buffer.alloc(SIZE / 4))],
  ['bytes in two records', wrappedBytes(2, SIZE)],
  ['bytes in a thousand records', wrappedBytes(1000, SIZE)],
  ['deep opts', nestedOpts(SIZE)],
  ['four billion nulls', nulls(2 ** 32 - 1)],
  ['a tree of nulls', nullTree(1000)],
])('%s cost in proportion to the message', (_, message) => {
  const beyondAnError = costOf(message) - costOf(new Uint8Array());
  expect(beyondAnError).toBeLessThan(200 * LIMITS.zeroSizedValues + 500 * message.length);
});
