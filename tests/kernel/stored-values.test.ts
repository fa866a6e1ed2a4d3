import { IDL } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { typeCode } from '../../packages/engine/src/values/type-code.ts';
import { Value } from '../../packages/protocol/src/methods/values.ts';
import { errorOf } from '../support/error-of.ts';
import { toIdl } from '../support/idl.ts';
import { check, column, decimalOf, kernel, KIND_NAMES, literal, scaled, VALUES } from './support.ts';

const { values, rows, convert, evaluate } = kernel();
const hex = (digits) => Uint8Array.from(Buffer.from(digits, 'hex'));
const BLOB_DECIMAL = column('decimal', { storage: 'blob' });
const TIME = new Date('2026-01-31T12:00:00.500Z');

const FORMS = [
  ...KIND_NAMES.map((kind) => [column(kind), VALUES[kind]]),
  [BLOB_DECIMAL, decimalOf(38)],
  [column('uuid', { storage: 'text' }), VALUES.uuid],
  ...['iso', 'milliseconds', 'microseconds', 'julian'].map((storage) => [
    column('dateTime', { storage }),
    VALUES.dateTime,
  ]),
  ...['iso', 'seconds', 'milliseconds', 'microseconds', 'julian'].map((storage) => [
    column('date', { storage }),
    VALUES.date,
  ]),
].map(([type, arbitrary]) => ({ title: `${type.kind} ${type.storage ?? ''}`, type, arbitrary }));

describe.each(FORMS)('$title', ({ type, arbitrary }) => {
  it('comes back unchanged', () => {
    check(
      fc.property(arbitrary, (value) => {
        expect(convert(literal(type.kind, value), type, type)).toEqual(value);
      }),
    );
  });

  it('equals itself in a list', () => {
    const params = [0, 1].map((slot) => ({ from: 'slot', slot, target: type }));
    const sql = "SELECT ?1 IN (SELECT iif(type = 'array', unhex(value ->> 0), value) FROM json_each(?2))";
    check(
      fc.property(arbitrary, (value) => {
        values.load([literal(type.kind, value), literal('list', [literal(type.kind, value)])]);
        expect(rows({ sql, params })).toEqual([[1n]]);
      }),
      100,
    );
  });
});

it.each(FORMS.filter(({ type }) => !['text', 'json', 'blob', 'principal'].includes(type.kind)))(
  '$title sorts by value',
  ({ type, arbitrary }) => {
    const key = type.kind === 'decimal' ? scaled : (value) => value.valueOf();
    const params = [0, 1].map((slot) => ({ from: 'slot', slot, target: type }));
    check(
      fc.property(arbitrary, arbitrary, (a, b) => {
        values.load([literal(type.kind, a), literal(type.kind, b)]);
        expect(rows({ sql: 'SELECT ?1 < ?2, ?1 = ?2', params })).toEqual([
          [BigInt(key(a) < key(b)), BigInt(key(a) === key(b))],
        ]);
      }),
    );
  },
);

it('any float that is read as a decimal gives the same float again', () => {
  check(
    fc.property(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.double({ min: 1e-9, max: 1e9, noNaN: true }),
      (...floats) =>
        floats.every(
          (float) => Number(convert(literal('float', float), undefined, column('decimal'))) === float,
        ),
    ),
    1000,
  );
});

it.each([
  ['uint64', {}, 2n ** 63n - 1n, 2n ** 63n - 1n],
  ['uint64', {}, 2n ** 63n, hex('088000000000000000')],
  ['nat', {}, 2n ** 64n, hex('09010000000000000000')],
  ['nat', {}, 2n ** 256n - 1n, hex(`20${'ff'.repeat(32)}`)],
  ['boolean', {}, true, 1n],
  ['decimal', {}, '65.430', 65.43],
  ['decimal', {}, '-1200.00', -1200n],
  ['decimal', { storage: 'blob' }, '65.43', hex('c2422c')],
  ['decimal', { storage: 'blob' }, '-0.001', hex('425aff')],
  ['decimal', { storage: 'blob' }, '-0.0', hex('80')],
  ['date', {}, '2026-01-31', '2026-01-31'],
  ['dateTime', {}, TIME, '2026-01-31 12:00:00.5'],
  ['dateTime', {}, new Date(0), '1970-01-01 00:00:00'],
  ['dateTime', { storage: 'iso' }, TIME, '2026-01-31T12:00:00.500Z'],
  ['dateTime', { storage: 'seconds' }, TIME, 1769860800n],
  ['dateTime', { storage: 'seconds' }, new Date(-1), -1n],
  ['dateTime', { storage: 'milliseconds' }, TIME, 1769860800500n],
  ['dateTime', { storage: 'microseconds' }, TIME, 1769860800500000n],
  ['dateTime', { storage: 'julian' }, TIME, evaluate("julianday('2026-01-31 12:00:00.5')")],
  ['uuid', {}, '00112233-4455-6677-8899-AABBCCDDEEFF', hex('00112233445566778899aabbccddeeff')],
  [
    'uuid',
    { storage: 'text' },
    '00112233-4455-6677-8899-AABBCCDDEEFF',
    '00112233-4455-6677-8899-aabbccddeeff',
  ],
  ['json', {}, '{ "a": 1 }', '{ "a": 1 }'],
  ['principal', {}, Principal.anonymous(), hex('04')],
  ['text', {}, 'a\ud800', 'a\ufffd'],
])('the stored form of a %s %o never changes: %s', (kind, more, value, stored) => {
  expect(convert(literal(kind, value), column(kind, more))).toEqual(stored);
});

it('type codes, which migration files hold, never change', () => {
  expect(KIND_NAMES.map((kind) => typeCode({ kind }) & 31)).toEqual(KIND_NAMES.map((_, index) => index + 2));
  const storages = ['text', 'iso', 'seconds', 'milliseconds', 'microseconds', 'julian'];
  expect(storages.map((storage) => typeCode({ kind: 'dateTime', storage }))).toEqual([
    49, 81, 113, 145, 177, 209,
  ]);
  expect(typeCode({ kind: 'decimal', storage: 'numeric', precision: 10, scale: 2 })).toBe(398604);
  expect(typeCode(BLOB_DECIMAL)).toBe(236);
});

it('blob decimals that share their first digits sort by value', () => {
  const sorted = [
    '-10',
    '-1.01',
    '-1.001',
    '-1',
    '-0.11',
    '-0.1',
    '0',
    '0.1',
    '0.1001',
    '0.11',
    '1',
    '1.001',
    '9.99',
    '10',
  ];
  const blobs = sorted.map((text) => convert(literal('decimal', text), BLOB_DECIMAL));
  expect(blobs.toReversed().sort(Buffer.compare)).toEqual(blobs);
});

it.each([
  [literal('uint8', 200), column('int64'), 200n],
  [literal('nat', 5n), column('int8'), 5],
  [literal('nat', 2n ** 200n), column('float'), 2 ** 200],
  [literal('int64', -(2n ** 63n)), column('float'), -(2 ** 63)],
  [literal('uint64', 2n ** 64n - 1n), BLOB_DECIMAL, '18446744073709551615'],
  [literal('decimal', '+1_000.50'), column('decimal', { precision: 5, scale: 1 }), '1000.5'],
])('%o converts to %o', (value, type, expected) => {
  expect(convert(value, type, type)).toEqual(expected);
});

const price = column('decimal', { precision: 5, scale: 2 });

it.each([
  [literal('int16', 128), column('int8'), 'out of range'],
  [literal('int8', -1), column('nat'), 'out of range'],
  [literal('uint64', 2n ** 63n), column('int64'), 'out of range'],
  [literal('nat', 2n ** 64n), column('uint64'), 'out of range'],
  [literal('nat', 2n ** 256n), column('nat'), 'out of range'],
  [literal('int64', -(2n ** 63n) - 1n), column('int64'), 'out of range'],
  [literal('int32', 1.5), column('int32'), 'not a whole number'],
  [literal('int64', 2n ** 53n + 1n), column('float'), 'no float holds exactly'],
  [literal('float', NaN), column('float'), 'NaN'],
  [literal('float', 1), column('int8'), 'another type'],
  [literal('text', '1'), column('int8'), 'another type'],
  [literal('text', 5), column('text'), 'not a value of its type'],
  [literal('decimal', '1.005'), price, '2 digits after the point'],
  [literal('decimal', '1000'), price, '3 digits before the point'],
  [literal('decimal', '1234567890.123456'), column('decimal'), 'more than 15 digits'],
  [literal('decimal', '9'.repeat(39)), BLOB_DECIMAL, 'more than 38 digits'],
  ...['', '.', '1e3', '1.2.3', ' 1', '_1', 'NaN'].map((text) => [
    literal('decimal', text),
    price,
    'plain digits',
  ]),
  ...['2026-02-29', '1900-02-29', '2026-13-01', '2026-04-31', '20260131', '2026-1-031'].map((text) => [
    literal('date', text),
    column('date'),
    'date that exists',
  ]),
  ...[NaN, 253402300800000, -62167219200001].map((time) => [
    literal('dateTime', new Date(time)),
    column('dateTime'),
    'time that exists',
  ]),
  [literal('uuid', '0'.repeat(31) + 'g'), column('uuid'), 'not a UUID'],
  [literal('json', '{a:1}'), column('json'), 'not valid JSON'],
])('%o is refused as %o', (value, type, reason) => {
  expect(errorOf(() => convert(value, type))).toMatchObject({
    code: 'INVALID_VALUE',
    table: 't',
    column: 'c',
    message: expect.stringContaining(reason),
  });
});

it('JSON is judged as JSON.parse judges it', () => {
  const pieces = [...'{}[]",:\\ \n\x01-+.0e1uE/é', 'true', 'null', '"a"', '\\u00', '"a":', '1.5'];
  const damaged = fc.tuple(fc.json(), fc.nat(), fc.constantFrom('', ...pieces)).map(([json, at, piece]) => {
    const place = at % json.length;
    return json.slice(0, place) + piece + json.slice(place + (at & 1));
  });
  const succeeds = (work) => {
    try {
      work();
      return true;
    } catch {
      return false;
    }
  };
  check(
    fc.property(fc.oneof(damaged, fc.string({ unit: fc.constantFrom(...pieces), maxLength: 5 })), (text) => {
      values.load([literal('json', text)]);
      return succeeds(() => values.read([0, 'json'])) === succeeds(() => JSON.parse(text));
    }),
    4000,
  );
});

describe('a DateTime on the wire', () => {
  const decoder = values.decoder([Value]);
  const stored = (parts) => {
    const base = {
      year: 2026,
      month: 1,
      day: 1,
      hour: 0,
      minute: 30,
      second: 0,
      microsecond: 0,
      timezone_offset_minutes: 0,
    };
    decoder.decode(IDL.encode([toIdl(Value)], [{ DateTime: { ...base, ...parts } }]));
    return rows({ sql: 'SELECT ?1', params: [{ from: 'slot', slot: 0 }] })[0][0];
  };

  it('keeps its microseconds, and is folded into UTC', () => {
    expect(stored({ microsecond: 120, timezone_offset_minutes: 90 })).toBe('2025-12-31 23:00:00.00012');
    expect(stored({ timezone_offset_minutes: -1439 })).toBe('2026-01-02 00:29:00');
  });

  it.each([
    { hour: 24 },
    { minute: 60 },
    { second: 60 },
    { microsecond: 1e6 },
    { month: 0 },
    { day: 0 },
    { year: 65535 },
    { timezone_offset_minutes: 1440 },
    { year: 0, timezone_offset_minutes: 31 },
  ])('is refused with %o', (parts) => expect(errorOf(() => stored(parts)).code).toBe('INVALID_VALUE'));
});

describe('what other programs have stored', () => {
  it.each([
    ...[
      '2026-01-31T12:00:00.500Z',
      '2026-01-31t13:30:00,5+01:30',
      '2026-01-31 07:00:00.500000999 -0500',
      '20260131T140000.5+02',
    ].map((text) => [`'${text}'`, column('dateTime'), TIME]),
    ["'2026-01-31'", column('dateTime'), new Date('2026-01-31')],
    ["'2026-01-31 12:01'", column('dateTime', { storage: 'seconds' }), new Date('2026-01-31T12:01Z')],
    ['1769860800.5', column('dateTime', { storage: 'seconds' }), TIME],
    ["'1769860800500'", column('dateTime', { storage: 'milliseconds' }), TIME],
    ["'2026-01-31 00:00:00'", column('date'), '2026-01-31'],
    ["'12'", column('uint8'), 12],
    ["'18446744073709551615'", column('uint64'), 2n ** 64n - 1n],
    ['3.0', column('int8'), 3],
    ['7', column('float'), 7],
    ["'1.25e2'", column('float'), 125],
    ['12', column('text'), '12'],
    ['0.1', column('text'), '0.1'],
    ["x'c3a9'", column('text'), 'é'],
    ["'ab'", column('blob'), hex('6162')],
    ['zeroblob(0)', column('blob'), hex('')],
    ["'0.990'", price, '0.99'],
    ['0.1 + 0.2', price, '0.30000000000000004'],
    ['1e21', price, `1${'0'.repeat(21)}`],
    ["'TRUE'", column('boolean'), true],
    ["'0'", column('boolean'), false],
    ['5', column('json'), '5'],
    [`'${'AB'.repeat(16)}'`, column('uuid'), 'abababab-abab-abab-abab-abababababab'],
  ])('%s reads as %o', (expression, type, expected) => {
    expect(evaluate(expression, type)).toEqual(expected);
  });

  it.each([
    ['300', 'uint8'],
    ['1.5', 'int32'],
    ['9223372036854775807 + 1', 'uint64'],
    ["x'080000000000000001'", 'nat'],
    ["''", 'int32'],
    ['9007199254740993', 'float'],
    ["CAST(x'ff' AS TEXT)", 'text'],
    ['9e999', 'decimal'],
    ["x'c201'", 'decimal'],
    ['2', 'boolean'],
    ['1769860800', 'dateTime'],
    ["'31/01/2026'", 'dateTime'],
    ["'2026-01-31 10:00'", 'date'],
    ["x'00'", 'uuid'],
    ["'{'", 'json'],
    ['zeroblob(30)', 'principal'],
    ['1', 'blob'],
  ])('%s is no %s, and the error names the column', (expression, kind) => {
    expect(errorOf(() => evaluate(expression, column(kind)))).toMatchObject({
      code: 'INVALID_VALUE',
      table: 't',
      column: 'c',
      message: expect.stringContaining(`t.c (${kind}) holds`),
    });
  });
});
