import { IDL } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode } from '../../packages/protocol/src/candid/decode.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { printService } from '../../packages/protocol/src/candid/print.ts';
import { fullHeader } from '../../packages/protocol/src/candid/type-table.ts';
import {
  blob,
  named,
  operand,
  opt,
  record,
  tags,
  tuple,
  variant,
  vec,
} from '../../packages/protocol/src/candid/types.ts';
import { Filter } from '../../packages/protocol/src/methods/query.ts';
import { METHODS, query, update } from '../../packages/protocol/src/methods/service.ts';
import { Cell, Input, nullable, scalar, Value } from '../../packages/protocol/src/methods/values.ts';
import { toIdl } from '../support/idl.ts';

const SEEDED = { seed: 5, numRuns: 400 };
const integer = (bits, signed) => {
  const min = signed ? -(2n ** BigInt(bits - 1)) : 0n;
  const values = fc.bigInt(min, min + 2n ** BigInt(bits) - 1n);
  return bits > 32 ? values : values.map(Number);
};
const SCALARS = {
  null: fc.constant(null),
  bool: fc.boolean(),
  nat: integer(200, false),
  int: integer(200, true),
  float32: fc.float(),
  float64: fc.double(),
  text: fc.string({ unit: 'binary', maxLength: 300, size: 'max' }).filter((text) => text[0] !== '\ufeff'),
  principal: fc.uint8Array({ maxLength: 29 }).map((bytes) => Principal.fromUint8Array(bytes)),
  ...Object.fromEntries(
    [8, 16, 32, 64].flatMap((bits) => [
      [`nat${bits}`, integer(bits, false)],
      [`int${bits}`, integer(bits, true)],
    ]),
  ),
};

const { types } = fc.letrec((tie) => {
  const fields = fc.dictionary(fc.constantFrom('a', 'id', 'name', 'größe', 'two words', 'Ok'), tie('types'), {
    minKeys: 1,
    maxKeys: 4,
  });
  return {
    types: fc.oneof(
      { maxDepth: 4, depthSize: 'large' },
      fc.constantFrom(blob, ...Object.keys(SCALARS)),
      tie('types').map((item) => (item.is === 'opt' ? item : opt(item))),
      tie('types').map(vec),
      fc.array(tie('types'), { minLength: 1, maxLength: 3 }).map((items) => tuple(...items)),
      fields.map(record),
      fields.map(variant),
    ),
  };
});

function valuesOf(type) {
  if (typeof type === 'string') return SCALARS[type];
  if (type.is === 'opt') return fc.option(valuesOf(type.item), { nil: undefined, freq: 2 });
  if (type.is === 'vec')
    return type.item === 'nat8' ? fc.uint8Array() : fc.array(valuesOf(type.item), { maxLength: 3 });
  if (type.is === 'tuple') return fc.tuple(...type.items.map(valuesOf));
  const cases = type.fields.map(([name, item]) => [name, valuesOf(item)]);
  const object = (entries) => fc.record(Object.fromEntries(entries), { noNullPrototype: true });
  return type.is === 'record' ? object(cases) : fc.oneof(...cases.map((entry) => object([entry])));
}

/** The value as @dfinity/candid holds it. */
function plain(type, value) {
  if (typeof type === 'string' || (type.is === 'vec' && type.item === 'nat8')) return value;
  if (type.is === 'opt') return value === undefined ? [] : [plain(type.item, value)];
  if (type.is === 'vec') return value.map((item) => plain(type.item, item));
  if (type.is === 'tuple') return type.items.map((item, place) => plain(item, value[place]));
  const fields = type.fields.filter(([name]) => type.is === 'record' || name in value);
  return Object.fromEntries(fields.map(([name, item]) => [name, plain(item, value[name])]));
}

const typedValues = types.chain((type) => valuesOf(type).map((value) => ({ type, value })));
const theirs = (type, value) => IDL.encode([toIdl(type)], [value]);
const readByThem = (type, bytes) => IDL.decode([toIdl(type)], bytes)[0];
const hex = (text) => Uint8Array.from(Buffer.from(`4449444c${text}`, 'hex'));
const codeOf = (run) => {
  try {
    run();
  } catch (error) {
    return error.code ?? error;
  }
};

describe('against @dfinity/candid', () => {
  test('it reads what we write', () => {
    const property = fc.property(typedValues, ({ type, value }) => {
      const expected = readByThem(type, theirs(type, plain(type, value)));
      expect(readByThem(type, encode([type], [value]))).toEqual(expected);
    });
    fc.assert(property, SEEDED);
  });

  test('we read what it writes, and what we write', () => {
    const property = fc.property(typedValues, ({ type, value }) => {
      expect(decode([type], theirs(type, plain(type, value)))).toEqual([value]);
      expect(decode([type], encode([type], [value]))).toEqual([value]);
    });
    fc.assert(property, SEEDED);
  });

  test('we pass over any field and argument that a later release adds', () => {
    const property = fc.property(typedValues, ({ type, value }) => {
      const later = record({ a: type, kept: 'text', 'zz later': type });
      const added = plain(type, value);
      const bytes = IDL.encode(
        [toIdl(later), toIdl(type)],
        [{ a: added, kept: 'x', 'zz later': added }, added],
      );
      expect(decode([record({ kept: 'text' })], bytes)).toEqual([{ kept: 'x' }]);
    });
    fc.assert(property, SEEDED);
  });

  test('a damaged message is read or refused, with no other error', () => {
    const property = fc.property(typedValues, fc.nat(), fc.nat(255), ({ type, value }, at, byte) => {
      const bytes = encode([type], [value]);
      expect(codeOf(() => decode([type], bytes.slice(0, at % bytes.length)))).toBe('MALFORMED_MESSAGE');
      bytes[at % bytes.length] = byte;
      expect([undefined, 'MALFORMED_MESSAGE']).toContain(codeOf(() => decode([type], bytes)));
    });
    fc.assert(property, SEEDED);
  });
});

describe('subtyping', () => {
  test.each([
    ['nat as int', 'nat', 5n, 'int', 5n],
    ['a value as an opt', 'text', 'a', opt('text'), 'a'],
    ['an opt of another type as absent', opt('text'), ['a'], opt('bool'), undefined],
    ['an unknown case in an opt as absent', opt(tags('New')), [{ New: null }], opt(tags('Old')), undefined],
    ['a known case of a wider variant', tags('New', 'Old'), { Old: null }, tags('Old'), { Old: null }],
    ['a missing opt field as absent', record({}), {}, record({ a: opt('nat') }), {}],
    ['anything as reserved', vec('text'), ['a'], 'reserved', null],
    ['an empty vector as a blob', vec('empty'), [], blob, new Uint8Array()],
  ])('reads %s', (_, sent, value, expected, result) => {
    expect(decode([expected], theirs(sent, value))).toEqual([result]);
  });

  test.each([
    ['int as nat', theirs('int', 5n), 'nat'],
    ['an unknown case', theirs(tags('New'), { New: null }), tags('Old')],
    ['a missing field', theirs(record({}), {}), record({ a: 'nat' })],
    ['a missing argument', hex('0000'), 'nat'],
    ['bytes after the end', hex('00017e0100'), 'bool'],
    ['a text that is not UTF-8', hex('00017102c328'), 'text'],
    ['a billion nulls', hex('016d7f01008094ebdc03'), vec('null')],
    ['a record that holds itself', hex('016c0100000100'), 'reserved'],
  ])('refuses %s', (_, bytes, expected) => {
    expect(codeOf(() => decode([expected], bytes))).toBe('MALFORMED_MESSAGE');
  });
});

describe('operands', () => {
  const noon = { year: 33, month: 2, day: 28, hour: 12, minute: 1, second: 2, microsecond: 3000 };
  const bytes = Uint8Array.from({ length: 16 }, (_, at) => at * 16);
  test.each([
    ['date', '0033-02-28', { Date: { year: 33, month: 2, day: 28 } }],
    ['dateTime', new Date('0033-02-28T12:01:02.003Z'), { DateTime: { ...noon, timezone_offset_minutes: 0 } }],
    ['uuid', '00102030-4050-6070-8090-a0b0c0d0e0f0', { Uuid: bytes }],
    ['decimal', '65.43', { Decimal: '65.43' }],
    ['uint64', 2n ** 64n - 1n, { Uint64: 2n ** 64n - 1n }],
    ['boolean', false, { Boolean: false }],
    ['text', '', { Text: '' }],
    ['null', null, { Null: null }],
  ])('a %s goes out as a Literal, and comes back as its base value', (kind, value, wire) => {
    expect(readByThem(Value, encode([Value], [{ kind, value }]))).toEqual(wire);
    expect(decode([Value], theirs(Value, wire))).toEqual([value]);
  });

  test('a date-time with an offset is the same instant', () => {
    const [value] = decode([Value], theirs(Value, { DateTime: { ...noon, timezone_offset_minutes: 90 } }));
    expect(value).toEqual(new Date('0033-02-28T10:31:02.003Z'));
  });

  test('rows, as vectors and as records', () => {
    const [seven, nothing] = [
      { kind: 'uint8', value: 7 },
      { kind: 'null', value: null },
    ];
    const rows = { kind: 'rows', value: [[seven, nothing, undefined]] };
    const Row = record({ z: scalar('uint8'), y: opt(nullable('text')), x: opt(scalar('text')) });
    for (const type of [vec(vec(Input)), vec(Row), Row]) {
      const types = [operand('rows', type)];
      expect(decode(types, encode(types, [rows]))).toEqual([[[7, null, undefined]]]);
    }
    expect(readByThem(Row, encode([operand('rows', Row)], [rows]))).toEqual({
      z: 7,
      y: [{ Null: null }],
      x: [],
    });
  });

  test('related rows are arrays', () => {
    const cell = { Row: [{ Text: 'a' }, { Rows: [[{ Int8: -1 }, { Null: null }]] }] };
    expect(decode([Cell], theirs(Cell, cell))).toEqual([['a', [[-1, null]]]]);
  });

  test('a text keeps its byte order mark, and may be long', () => {
    const text = `\ufeff${'é😀%'.repeat(50_000)}`;
    expect(decode(['text'], encode(['text'], [text]))).toEqual([text]);
  });

  test.each([
    ['uint8', 256],
    ['int32', 1.5],
    ['int32', NaN],
    ['uint64', -1n],
    ['int64', 2n ** 63n],
    ['nat', -1n],
    ['text', 5],
    ['text', 'half \ud83d'],
    ['uuid', 'abc'],
    ['date', '1 May'],
    ['dateTime', new Date(NaN)],
    ['principal', 'aaaaa-aa'],
    ['blob', [1]],
  ])('a %s is never bent to fit %s', (kind, value) => {
    expect(codeOf(() => encode([Value], [{ kind, value }]))).toBe('INVALID_VALUE');
  });
});

test('a message declares only what it uses, whatever was sent before', () => {
  const byKey = { Eq: ['id', { kind: 'uint32', value: 1 }] };
  const select = (filter) => {
    const query = { columns: { All: null }, eager_relations: [], order_by: [], filter };
    return encode(METHODS.batchQuery.args, [
      { steps: [{ operation: { Select: { table: 'users', query } } }] },
    ]);
  };
  const first = select(byKey);
  expect(first.length).toBeLessThan(150);
  expect(fullHeader(METHODS.batchQuery.args).length).toBeGreaterThan(1000);
  const nested = { Not: { AnyOf: [byKey, { IsNull: 'name' }] } };
  expect(readByThem(Filter, encode([Filter], [nested]))).toEqual({
    Not: { AnyOf: [{ Eq: ['id', { Uint32: 1 }] }, { IsNull: 'name' }] },
  });
  select(nested);
  expect(select(byKey)).toEqual(first);
});

test('a .did quotes keywords and odd names, and numbers a name that is taken', () => {
  const Tree = named('Tree', () => record({ type: 'text', 'a "b"\n': blob, kids: vec(Tree) }));
  const Other = named('Tree', () => variant({ Leaf: 'null', Pair: tuple('nat', opt(Tree)) }));
  const Odd = named('1größe$', () => scalar('uint8'));
  const methods = [query('select_größe', [Other, Odd], 'nat'), update('vec', [], record({}))];
  expect(printService([Tree], methods)).toEqual({
    initArgs: 'Tree',
    methods: ['"select_größe" : (Tree_2, _1gr__e_) -> (nat) query;', '"vec" : () -> (record {});'],
    types: [
      'type Tree = record { "type" : text; "a \\"b\\"\\u{a}" : blob; kids : vec Tree };',
      'type Tree_2 = variant { Leaf; Pair : record { nat; opt Tree } };',
      'type _1gr__e_ = nat8;',
    ].join('\n\n'),
  });
});
