import { Principal as OtherPrincipal } from '@icp-sdk/core/principal';
import { describe, expect, it } from 'vitest';
import { Principal } from 'cistern-db';
import { failureOf } from './failures.ts';
import { b, bodyOf } from './requests.ts';

function literalOf(column, value) {
  const { columns, rows } = bodyOf(b.samples.insert({ [column]: value }));
  return rows.value[0][columns.indexOf(column)];
}

const cycle = {};
cycle.self = cycle;

describe('values', () => {
  const cases = {
    int8: [
      [-128, 127],
      [-129, 128, 1.5, '1', NaN, true],
    ],
    int16: [
      [-32768, 32767],
      [-32769, 32768],
    ],
    int32: [
      [-(2 ** 31), 2 ** 31 - 1],
      [-(2 ** 31) - 1, 2 ** 31],
    ],
    int64: [
      [-(2n ** 63n), 2n ** 53n + 1n, 2n ** 63n - 1n],
      [-(2n ** 63n) - 1n, 2n ** 63n, 2 ** 53, '1'],
    ],
    uint8: [
      [0, 255],
      [-1, 256],
    ],
    uint16: [[65535], [-1, 65536]],
    uint32: [[2 ** 32 - 1], [-1, 2 ** 32, 2n ** 32n]],
    uint64: [
      [0n, 2n ** 64n - 1n],
      [-1n, 2n ** 64n],
    ],
    nat: [[10n ** 30n], [-1n]],
    float: [
      [0.1, -Infinity],
      [NaN, 1n, '1'],
    ],
    decimal: [
      ['65.43', '-0.5', '123456789012345', '001.500000000000000000'],
      [65.43, '1e3', '.5', '', '1\n', '1234567890123456', '1.234567890123456'],
    ],
    text: [
      ['', "it's 😀\0"],
      ['\ud83d', 'a\ude00', 1],
    ],
    boolean: [[false], [0, 'true']],
    blob: [
      [new Uint8Array(), Buffer.from('a')],
      [[1], 'a', new Uint16Array(1)],
    ],
    date: [
      ['2024-02-29', '0001-01-01'],
      ['2023-02-29', '2024-04-31', '2024-13-01', '2024-1-1', new Date()],
    ],
    dateTime: [
      [new Date(-1), new Date('9999-12-31T23:59:59.999Z')],
      [new Date(NaN), new Date('+010000-01-01'), '2024-01-01', 0, null],
    ],
    principal: [
      [Principal.anonymous(), OtherPrincipal.anonymous()],
      ['2vxsx-fae', { _isPrincipal: true }],
    ],
    json: [[], [NaN, { a: 1n }, { a: new Date() }, new Map(), [undefined], () => 1, cycle]],
    id: [[], ['123e4567e89b12d3a456426614174000', 'x']],
  };

  it.each(Object.entries(cases))(
    '%s takes what fits, unchanged, and names what does not',
    (column, [good, bad]) => {
      for (const value of good) expect(literalOf(column, value)).toEqual({ kind: column, value });
      for (const value of bad) {
        const error = failureOf(() => b.samples.insertMany([{}, { [column]: value }]));
        const code = value === null ? 'MISSING_VALUE' : 'INVALID_VALUE';
        expect(error).toMatchObject({ code, table: 'samples', column, row: 1 });
        expect(error.message).toContain(`samples.${column} in row 1`);
      }
    },
  );

  it.each([
    ['int64', 5, 5n],
    ['uint8', 5n, 5],
    ['int8', -0, 0],
    ['id', '123E4567-E89B-12D3-A456-426614174000', '123e4567-e89b-12d3-a456-426614174000'],
    ['json', { a: [1, null], b: undefined }, '{"a":[1,null]}'],
    ['rounded', '1.005', '1.005'],
    ['text', null, null],
  ])('%s converts only where nothing is lost #%#', (column, given, sent) => {
    expect(literalOf(column, given).value).toBe(sent);
  });

  it('holds a decimal to its precision and scale when it is written, but not in a filter', () => {
    const set = (price) => b.books.update({ where: { price: { gt: '0.001' } }, set: { price } });
    expect(bodyOf(set('9999.990')).changes[0][1].Set.value).toBe('9999.990');
    expect(failureOf(() => set('0.001')).message).toContain('2 digits after the point');
    expect(failureOf(() => set('10000')).message).toContain('4 digits before the point');
  });

  it('keeps the value out of the message', () => {
    expect(failureOf(() => literalOf('int8', 'secret')).message).not.toContain('secret');
  });

  it('names the column whose stored value its type cannot read', () => {
    const error = failureOf(() => b.profiles.select({ columns: ['home'] }).read({ count: 1, rows: [['x']] }));
    expect(error).toMatchObject({ code: 'INVALID_VALUE', table: 'profiles', column: 'home' });
  });
});
