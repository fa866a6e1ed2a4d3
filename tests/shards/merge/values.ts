// Few values for each column, so that rows tie often, and those that a careless comparison gets wrong.
import { Principal } from '@dfinity/principal';
import { testPrincipal } from 'cistern-db/testing';
import { times } from '../../support/lists.ts';

export const TEAMS = [
  'ash',
  'Birch',
  'cedar',
  'elm',
  'élm',
  'fir',
  'oak',
  '\u{fffd}',
  '🌲',
  'yew',
  '10',
  '9',
];
export const USERS = ['first', 'second'].map((name) => testPrincipal(name));

const DAYS = ['0001-01-01', '1969-12-31', '2026-02-28', '2026-03-01', '2026-03-02', '9999-12-01'];
const UUIDS = ['00', '0a', '9f', 'a0', 'ff'].map((byte) => `${byte}000000-0000-4000-8000-0000000000${byte}`);
const TIMES = [
  '0099-05-05T00:00:00Z',
  '1969-12-31T23:59:59.999Z',
  '2026-02-28T23:30:00Z',
  '2026-02-28T23:30:00.050Z',
  '2026-02-28T23:30:00.500Z',
  '2026-03-02T00:00:01Z',
].map((text) => new Date(text));

export const SAMPLE_VALUES = {
  tiny: [-128, -1, 0, 2, 10, 127],
  tally: [0, 9, 10, 255, 256, 2 ** 32 - 1],
  signed: [-(2n ** 53n) - 1n, -129n, 0n, 128n, 2n ** 53n, 2n ** 53n + 1n],
  edge: [-(2n ** 63n), 1n - 2n ** 63n, -1n, 2n ** 63n - 2n, 2n ** 63n - 1n],
  unsigned: [0n, 7n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n - 1n],
  huge: [0n, 300n, 2n ** 64n, 3n ** 100n, 3n ** 100n + 1n, 2n ** 200n],
  // No sum of these is rounded. One that is may differ in its last digits.
  ratio: [-1024.5, -0.25, 0, 0.125, 3, 2 ** 30],
  extreme: [-Infinity, -1e300, -0, 0, 5e-324, 0.1, 2 ** 63, Infinity],
  price: ['-10', '-9.99', '-0.001', '0', '0.1', '2', '2.005', '10', '12345678.901'],
  fortune: [
    '-100000000000000000000.5',
    '-0.11',
    '-0.1',
    '0',
    '0.000000000001',
    '9',
    '99999999999999999999.1',
    '99999999999999999999.2',
  ],
  label: ['', 'B', 'a', 'a\0', 'a,', 'ab', 'é', '\u{fffd}', '😀', '10', '9', 'x'.repeat(200)],
  note: ['red fox', 'red red hen', 'a blue fox', 'nothing'],
  size: ['small', 'medium', 'large'],
  flag: [true, true, false],
  bytes: [[], [0], [0, 0], [9], [10], [127, 255], [128]].map((bytes) => Uint8Array.from(bytes)),
  due: DAYS,
  julian: DAYS,
  at: TIMES,
  second: TIMES,
  token: UUIDS,
  text_token: UUIDS,
  extra: [1, 10, 9, 'text', [1], { a: 1, b: 2 }, { b: 2, a: 1 }, { a: '😀' }, { a: '\u{fffd}' }],
  author: [...USERS, Principal.anonymous(), Principal.fromHex('ff'), Principal.fromHex('0001')],
  debt: [-5, 1, 20],
  secret: [-3, 0, 4, 50],
  colour_id: [1, 2, 3],
};

export const COLUMNS = Object.keys(SAMPLE_VALUES);
/** No sum of these leaves its range. */
export const SUMMED = ['tiny', 'tally', 'signed', 'unsigned', 'huge', 'ratio', 'price', 'fortune', 'secret'];

/** From 1 to `most` different items. */
export const some = (random, items, most) => [
  ...new Set(times(1 + random.below(most), () => random.pick(items))),
];

export const valuesFor = (random, columns) =>
  Object.fromEntries(
    columns.map((name) => [name, random.chance(0.2) ? null : random.pick(SAMPLE_VALUES[name])]),
  );
