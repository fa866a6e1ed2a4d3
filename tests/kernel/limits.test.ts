import { describe, expect, it } from 'vitest';
import { Format } from '../../packages/engine/src/values/statement.ts';
import { named, operand, opt, record, vec } from '../../packages/protocol/src/candid/types.ts';
import { Input, scalar, ValueList } from '../../packages/protocol/src/methods/values.ts';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { fieldHash } from '../../packages/schema/src/model/field-names.ts';
import { series } from '../engine/support.ts';
import { errorOf } from '../support/error-of.ts';
import {
  leb,
  nestedOpts,
  NULL,
  nulls,
  nullTree,
  OPT,
  rawMessage,
  RECORD,
  TEXT,
  VARIANT,
  VEC,
  wrappedBytes,
} from './raw-messages.ts';
import { column, kernel, literal } from './support.ts';

const { engine, values, run } = kernel();
const decode = (type, message) => values.decoder([type]).decode(message);
const Nested = named('Nested', () => opt(Nested));
const ONLY_NULL = [VARIANT, 1, ...leb(fieldHash('Null')), NULL];
const ROWS = operand('rows', vec(vec(Input)));

const text = (length) =>
  Buffer.concat([
    Buffer.from([...Buffer.from('DIDL'), 0, 1, TEXT, ...leb(length)]),
    Buffer.alloc(length, 'a'),
  ]);
const blobOf = (length) => literal('blob', new Uint8Array(length));
const rowsMessage = (...widths) =>
  rawMessage(
    [[VEC, 1], [VEC, 2], ONLY_NULL],
    leb(widths.length),
    ...widths.flatMap((width) => [leb(width), Buffer.alloc(width)]),
  );

function bindRow(size) {
  values.load([literal('rows', [[blobOf(1000), blobOf(size - 1000)]])]);
  const params = [0, 1].map((cell) => ({ from: 'cell', cell, target: column('blob') }));
  run({ sql: 'SELECT ?1, ?2', params }, Format.None, { rows: { slot: 0, width: 2 } });
}

it.each([
  ['typeTableSize', (size) => decode('reserved', rawMessage(Array(size).fill([OPT, NULL]), [0]))],
  ['valueDepth', (size) => decode(Nested, nestedOpts(size))],
  ['valueDepth', (size) => decode('reserved', nestedOpts(size))],
  ['zeroSizedValues', (size) => decode(vec('null'), nulls(size))],
  ['zeroSizedValues', (size) => decode('reserved', nulls(size))],
  ['shapeBytes', (size) => decode('text', text(size - '[""]'.length))],
  [
    'listLength',
    (size) => decode(ValueList, rawMessage([[VEC, 1], ONLY_NULL], leb(size), Buffer.alloc(size))),
  ],
  ['listLength', (size) => values.load([literal('list', Array(size).fill(literal('int8', 1)))])],
  [
    'rowsPerCall',
    (size) =>
      decode(
        operand('rows', vec(record({ a: opt(scalar('text')) }))),
        rawMessage(
          [
            [VEC, 1],
            [RECORD, 0],
          ],
          leb(size),
        ),
      ),
  ],
  ['rowsPerCall', (size) => values.load([literal('rows', [[]]), literal('rows', Array(size - 1).fill([]))])],
  ['cellsPerCall', (size) => decode(ROWS, rowsMessage(5, size - 5))],
  ['rowBytes', bindRow],
])('%s: at the limit works, and one more is refused (%#)', (name, attempt) => {
  attempt(LIMITS[name]);
  expect(errorOf(() => attempt(LIMITS[name] + 1))).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining(` ${LIMITS[name]} `),
  });
});

it('a request that was refused halfway cannot be used', () => {
  errorOf(() => values.load([literal('rows', [[], Array(LIMITS.cellsPerCall + 1).fill(undefined), []])]));
  expect(errorOf(() => values.rowCount([0, 'rows'])).code).toBe('INTERNAL');
});

it('a few bytes cannot stand for a great deal of work', () => {
  for (const message of [nullTree(60), nulls(2 ** 32 - 1), wrappedBytes(1000, 1000)]) {
    expect(errorOf(() => decode('reserved', message)).code).toBe('LIMIT_EXCEEDED');
  }
});

describe('memory', () => {
  const heapBytes = () => engine.storage.usage().heapBytes;
  const selectBlob = {
    sql: 'SELECT ?1, cistern_rows(cistern_row(1, ?1))',
    params: [{ from: 'slot', slot: 0 }],
  };

  it.each([
    ['a message', () => decode(ROWS, rowsMessage(500_000))],
    ['a shape', () => decode('text', text(900_000))],
    ['a refused message', () => errorOf(() => decode('bool', text(900_000)))],
    ['a value that is read back', () => [values.load([blobOf(900_000)]), values.read([0, 'blob'])]],
    ['a list', () => [values.load([literal('list', [blobOf(900_000)])]), run(selectBlob, Format.None)]],
    ['rows', () => [values.load([blobOf(900_000)]), run(selectBlob), values.takeRows()]],
    [
      'a reply',
      () => [
        values.load([blobOf(900_000)]),
        values.reply.beginOutcomes(),
        run(selectBlob, Format.Outcome),
        values.reply.beginOutcomes(),
      ],
    ],
    [
      'a reply that is too large',
      () => [
        values.load([blobOf(1_500_000)]),
        values.reply.beginOutcomes(),
        errorOf(() => run(selectBlob, Format.Outcome)),
        values.reply.beginOutcomes(),
      ],
    ],
  ])('taken for %s is given back by the next request', (_, work) => {
    values.load([]);
    const before = heapBytes();
    work();
    values.load([]);
    expect(heapBytes() - before).toBeLessThan(40_000);
  });

  it('running out is an error, after which the engine goes on', () => {
    const small = kernel({ heapMiB: 8 });
    for (const work of [
      () => small.values.load([blobOf(9_000_000)]),
      () => small.values.decoder([ROWS]).decode(rowsMessage(900_000)),
      () => small.rows(series(200, 'zeroblob(100000)')),
      () => small.rows(series(200, 'cistern_rows(cistern_row(1, zeroblob(100000)))')),
      () => small.rows('SELECT zeroblob(9000000)'),
      () => small.rows('SELECT cistern_pack(zeroblob(9000000))'),
      () => small.rows(`SELECT '${'a'.repeat(9_000_000)}'`),
    ]) {
      expect(errorOf(work).code, String(work)).toBe('OUT_OF_MEMORY');
      expect(small.rows('SELECT length(cistern_row(zeroblob(1000000)))')).toEqual([[1_000_004n]]);
    }
  });
});
