import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SqliteError } from '../../packages/engine/src/sql/sql-engine.ts';
import { Format } from '../../packages/engine/src/values/statement.ts';
import { typeCode } from '../../packages/engine/src/values/type-code.ts';
import { errorOf } from '../support/error-of.ts';
import {
  anyLiteral,
  check,
  column,
  decimalOf,
  decimalText,
  kernel,
  literal,
  SCALE,
  scaled,
  VALUES,
} from './support.ts';

const { engine, values, sql, run, rows, evaluate } = kernel();
const NUMERIC = column('decimal');
const BLOB = column('decimal', { storage: 'blob' });

const digitsIn = (text) => text.replace(/^-?0?\.?|\./g, '').length;
const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0n);

/** Calls a function on values of a type; the error's code if it fails. */
function call(expression, type, operands, resultType = type) {
  values.load(operands.map((value) => literal(type.kind, value)));
  const params = operands.map((_, slot) => ({ from: 'slot', slot, target: type }));
  try {
    return rows({
      sql: `SELECT ${expression}`,
      params,
      layouts: [[{ name: 'r', type: resultType, nullable: true }]],
    })[0][0];
  } catch (error) {
    return error.code;
  }
}

const aggregate = (name, type, operands, resultType = type) =>
  call(
    `cistern_${name}(${typeCode(type)}, column1) FROM (VALUES (NULL)${operands.map(() => ', (?)').join('')})`,
    type,
    operands,
    resultType,
  );

describe('arithmetic', () => {
  it.each([
    ['int64', -(2n ** 63n), 2n ** 63n],
    ['uint64', 0n, 2n ** 64n],
    ['nat', 0n, 2n ** 256n],
  ])('on %s is exact or fails', (kind, min, end) => {
    const type = column(kind);
    const operand = fc.oneof(VALUES[kind], fc.constantFrom(min, end - 1n, 1n, 2n ** 63n - 1n));
    const within = (number, low = min, high = end) =>
      number >= low && number < high ? number : 'INVALID_VALUE';
    check(
      fc.property(operand, operand, (a, b) => {
        expect(call(`cistern_add(${typeCode(type)}, ?1, ?2)`, type, [a, b])).toBe(within(a + b));
        expect(call(`cistern_subtract(${typeCode(type)}, ?1, ?2)`, type, [a, b])).toBe(within(a - b));
        const [sumKind, sumEnd] = min < 0n ? ['int64', end] : ['nat', 2n ** 256n];
        expect(aggregate('sum', type, [a, b, b], column(sumKind))).toBe(within(a + b + b, min, sumEnd));
      }),
    );
  });

  it.each([
    [NUMERIC, 15],
    [BLOB, 38],
  ])('on decimals is exact or fails: %o', (type, digits) => {
    const within = (number) =>
      digitsIn(decimalText(number, SCALE)) <= digits ? decimalText(number, SCALE) : 'INVALID_VALUE';
    const operand = fc.oneof(decimalOf(digits), decimalOf(digits >> 1));
    check(
      fc.property(fc.array(operand, { minLength: 2, maxLength: 5 }), (operands) => {
        const [a, b] = operands.map(scaled);
        expect(call(`cistern_subtract(${typeCode(type)}, ?1, ?2)`, type, operands.slice(0, 2))).toBe(
          within(a - b),
        );
        expect(aggregate('sum', type, operands)).toBe(within(total(operands.map(scaled))));
      }),
    );
  });

  it.each([
    [NUMERIC, 15],
    [BLOB, 38],
  ])('rounds an average half to even at its last digit: %o', (type, digits) => {
    check(
      fc.property(fc.array(decimalOf(digits), { minLength: 1, maxLength: 7 }), (operands) => {
        const sum = total(operands.map(scaled));
        const size = sum < 0n ? -sum : sum;
        const whole = size / BigInt(operands.length) / 10n ** BigInt(SCALE);
        const scale = digits - (whole > 0n ? String(whole).length : 0);
        const divisor = BigInt(operands.length) * 10n ** BigInt(SCALE - scale);
        const [down, twiceRest] = [size / divisor, 2n * (size % divisor)];
        const rounded = down + BigInt(twiceRest > divisor || (twiceRest === divisor && down % 2n === 1n));
        expect(aggregate('avg', type, operands)).toBe(decimalText(sum < 0n ? -rounded : rounded, scale));
      }),
      400,
    );
  });

  it('covers floats, nulls and no rows', () => {
    const [float, uint8] = [column('float'), column('uint8')];
    expect(aggregate('sum', float, [1e100, 1, -1e100])).toBe(1);
    expect(aggregate('sum', float, [1e308, 1e308])).toBe('INVALID_VALUE');
    expect(aggregate('avg', column('nat'), [2n ** 100n, 0n], float)).toBe(2 ** 99);
    expect(aggregate('avg', column('int8'), [-1, -2], float)).toBe(-1.5);
    expect([aggregate('sum', uint8, []), aggregate('avg', uint8, [])]).toEqual([null, null]);
    expect(evaluate(`cistern_add(${typeCode(uint8)}, NULL, 1)`)).toBeNull();
    expect(evaluate(`cistern_add(${typeCode(uint8)}, 5, -2)`)).toBe(3n);
    expect(errorOf(() => evaluate(`cistern_add(${typeCode(uint8)}, 255, 1)`)).message).toBe(
      'The result of an addition is out of range.',
    );
  });
});

describe('cistern_convert', () => {
  const convert = (value, from, to) =>
    call(`cistern_convert(?1, ${typeCode(from)}, ${typeCode(to)})`, from, [value], to);
  const uuid = '00112233-4455-6677-8899-aabbccddeeff';
  const time = new Date('2026-01-31T12:00:00.500Z');

  it.each([
    ['65.43', NUMERIC, BLOB, '65.43'],
    ['65.43', BLOB, column('text'), '65.43'],
    ['65.43', column('text'), BLOB, '65.43'],
    ['65.43', BLOB, column('float'), 65.43],
    ['65.43', BLOB, column('int32'), 'INVALID_VALUE'],
    ['65.43', BLOB, column('decimal', { precision: 9, scale: 1 }), 'INVALID_VALUE'],
    [2n ** 64n - 1n, column('uint64'), BLOB, '18446744073709551615'],
    [2n ** 200n, column('nat'), column('text'), String(2n ** 200n)],
    [uuid, column('uuid'), column('text'), uuid],
    [uuid, column('text'), column('uuid'), uuid],
    [
      '2026-01-31',
      column('date', { storage: 'julian' }),
      column('dateTime', { storage: 'seconds' }),
      new Date('2026-01-31'),
    ],
    [time, column('dateTime'), column('dateTime', { storage: 'julian' }), time],
    [time, column('dateTime'), column('dateTime', { storage: 'seconds' }), 'INVALID_VALUE'],
    [time, column('dateTime'), column('date'), 'INVALID_VALUE'],
  ])('takes %s from %o to %o, or refuses', (value, from, to, expected) => {
    expect(convert(value, from, to)).toEqual(expected);
  });
});

describe('a cursor', () => {
  const unpack = (cursor, rest) =>
    rows(
      { sql: `SELECT cistern_unpack(?1, ${rest})`, params: [{ from: 'argument', index: 0 }] },
      { args: [literal('blob', cursor)] },
    )[0][0];

  it('gives back each value exactly', () => {
    const params = [0, 1].map((slot) => ({ from: 'slot', slot }));
    check(
      fc.property(anyLiteral, anyLiteral, (a, b) => {
        values.load([a, b]);
        const [[cursor, ...stored]] = rows({ sql: 'SELECT cistern_pack(-77, ?1, ?2), ?1, ?2', params });
        expect([unpack(cursor, '1, -77'), unpack(cursor, '2')]).toEqual(stored);
      }),
    );
  });

  it('is refused when damaged, foreign or too short', () => {
    const cursor = evaluate("cistern_pack(7, 'name', 12)");
    const attempts = [
      ...[...cursor].flatMap((byte, at) => [
        [cursor.with(at, byte ^ 1), '1'],
        [cursor.slice(0, at), '1'],
      ]),
      ...['1, 8', '3', '-1', "'a'"].map((rest) => [cursor, rest]),
    ];
    for (const [bytes, rest] of attempts) {
      expect(errorOf(() => unpack(bytes, rest))).toMatchObject({
        code: 'INVALID_QUERY',
        message: expect.stringContaining('cursor'),
      });
    }
  });
});

it('cistern_rank is BM25', () => {
  sql.script(`CREATE VIRTUAL TABLE docs USING fts4(body);
    INSERT INTO docs VALUES ('cat dog dog dog dog dog'), ('cat cat'), ('cat dog'), ('dog dog');`);
  const ranked = rows(
    "SELECT docid, cistern_rank(matchinfo(docs, 'pcnalx')) AS r FROM docs WHERE docs MATCH 'cat' ORDER BY r DESC",
  );
  expect(ranked.map(([id]) => id)).toEqual([2n, 3n, 1n]);
  expect(ranked[0][1]).toBeCloseTo(
    (Math.log(1 + 1.5 / 3.5) * 2 * 2.2) / (2 + 1.2 * (0.25 + (0.75 * 2) / 3)),
    12,
  );
});

describe('cistern_json_contains', () => {
  const params = [0, 1].map((slot) => ({ from: 'slot', slot }));
  const contains = (document, pattern) => {
    values.load([literal('text', document), literal('text', pattern)]);
    return rows({ sql: 'SELECT cistern_json_contains(?1, ?2)', params })[0][0] === 1n;
  };

  it.each([
    ['[1, 2, 3]', '[3, 1, 1]', true],
    ['[1, 2, [1, 3]]', '[1, 3]', false],
    ['["a", "b"]', '"b"', true],
    ['"b"', '["b"]', false],
    ['{"a": ["b"]}', '{"a": "b"}', false],
    ['{"a": {"b": 1}}', '{"b": 1}', false],
    ['{"a": {"b": 1}}', '{"a": {}}', true],
    ['{"\\u0061": 1.0e1}', '{"a": 10}', true],
    ['{"a": 1, "a": 2}', '{"a": 1}', false],
    ['9007199254740993', '9007199254740992', false],
  ])('%s @> %s is %s', (document, pattern, expected) => expect(contains(document, pattern)).toBe(expected));

  it('agrees with a model', () => {
    const { json } = fc.letrec((tie) => ({
      json: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom(1, '1', null, true),
        fc.array(tie('json'), { maxLength: 3 }),
        fc.dictionary(fc.constantFrom('a', 'b'), tie('json')),
      ),
    }));
    const isScalar = (value) => value === null || typeof value !== 'object';
    const model = (document, pattern) => {
      if (isScalar(document) || isScalar(pattern)) return document === pattern;
      if (Array.isArray(document) !== Array.isArray(pattern)) return false;
      if (Array.isArray(pattern))
        return pattern.every((wanted) => document.some((item) => model(item, wanted)));
      return Object.entries(pattern).every(
        ([key, wanted]) => key in document && model(document[key], wanted),
      );
    };
    check(
      fc.property(json, json, (document, pattern) => {
        const expected = model(document, Array.isArray(document) && isScalar(pattern) ? [pattern] : pattern);
        return contains(JSON.stringify(document, null, 1), JSON.stringify(pattern)) === expected;
      }),
      1500,
    );
  });
});

it('cistern_fail raises an error, only where it is reached', () => {
  const failing = "iif(?1 > 1, cistern_fail('ACCESS_DENIED', 'Not yours.', 'notes', 'owner'), 0)";
  values.load([
    literal(
      'rows',
      [1, 1, 2].map((value) => [literal('int8', value)]),
    ),
  ]);
  const spec = { sql: `SELECT ${failing}`, params: [{ from: 'cell', cell: 0, target: column('int8') }] };
  expect(errorOf(() => run(spec, Format.None, { rows: { slot: 0, width: 1 } }))).toMatchObject({
    name: 'AccessDeniedError',
    message: 'Not yours.',
    table: 'notes',
    column: 'owner',
    row: 2,
  });
  expect(errorOf(() => evaluate("cistern_fail('constructor')")).code).toBe('INVALID_QUERY');
});

it('SQL cannot reach the functions that take addresses', () => {
  for (const expression of [
    "fts3_tokenizer('simple')",
    "fts3_tokenizer('mine', x'00000000')",
    "load_extension('a')",
  ]) {
    expect(errorOf(() => evaluate(expression))).toBeInstanceOf(SqliteError);
  }
});

it('whatever its arguments, a function neither traps nor leaks', () => {
  const arities = {
    row: 2,
    rows: 1,
    pack: 3,
    unpack: 3,
    add: 3,
    subtract: 3,
    sum: 2,
    avg: 2,
    convert: 3,
    rank: 1,
    json_contains: 2,
    fail: 4,
  };
  const code = fc.oneof(fc.nat(300), fc.integer()).map((value) => literal('int32', value));
  const words = fc
    .array(fc.constantFrom(0, 1, 2, 2 ** 30, 2 ** 32 - 1))
    .map((list) => literal('blob', new Uint8Array(Uint32Array.from(list).buffer)));
  const args = fc.array(fc.oneof(code, code, anyLiteral, words), { minLength: 4, maxLength: 4 });
  const attempt = ([name, arity], given) => {
    const params = given.slice(0, arity).map((_, index) => ({ from: 'argument', index }));
    try {
      rows(
        { sql: `SELECT cistern_${name}(${params.map(() => '?').join()}) FROM (VALUES (1), (2))`, params },
        { args: given },
      );
    } catch (error) {
      expect(error.code).toMatch(/^INVALID_(QUERY|VALUE)$/);
    }
  };
  const before = engine.storage.usage().heapBytes;
  check(fc.property(fc.constantFrom(...Object.entries(arities)), args, attempt), 3000);
  expect(engine.storage.usage().heapBytes - before).toBeLessThan(8192);
});
