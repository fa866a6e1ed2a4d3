import { IDL } from '@dfinity/candid';
import { LocalHost } from 'cistern-db/testing';
import { beforeAll, expect, test } from 'vitest';
import { probe, VIEWS } from '../fixtures/text/probe.ts';
import { Random } from '../simulation/random.ts';
import { buildFixture } from '../support/build.ts';

let canister;
beforeAll(async () => {
  canister = new LocalHost({ pageCharges: true }).install((await buildFixture('text')).wasm);
});

const random = new Random(16);
const below = (bound) => random.below(bound);
const pick = (items) => random.pick(items);
const some = (most, make) => Array.from({ length: below(most + 1) }, make);

const EDGE_BYTES = [
  0, 0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4,
  0xf5, 0xff,
];
const EDGE_UNITS = [
  0, 0x41, 0x7f, 0x80, 0xff, 0x7ff, 0x800, 0xd7ff, 0xd800, 0xdbff, 0xdc00, 0xdfff, 0xfeff, 0xffff,
];
const CHARACTERS = ['a', '\0', 'é', 'ж', '語', '😀', '\ufeff', '\ufeff', '\ufffd', '\u{10ffff}'];

function inCanister(cases) {
  const { reply } = canister.query('probe', IDL.encode([IDL.Text], [JSON.stringify(cases)]));
  return JSON.parse(IDL.decode([IDL.Text], reply)[0] as string);
}

function expectAsInNode(cases) {
  const [actual, expected] = [inCanister(cases), JSON.parse(probe(JSON.stringify(cases)))];
  cases.forEach((item, index) => expect(actual[index], JSON.stringify(item)).toEqual(expected[index]));
}

function randomDecoding() {
  const damage = pick([0, 2, 8]);
  const bytes = some(8, () =>
    below(10) < damage ? [pick(EDGE_BYTES)] : [...Buffer.from(pick(CHARACTERS))],
  ).flat();
  const calls = [];
  while (bytes.length > 0)
    calls.push({
      bytes: bytes.splice(0, pick([0, 1, 2, 3, 5, 40])),
      view: pick(Object.keys(VIEWS)),
      stream: below(5) > 0,
    });
  calls.push({ bytes: [], view: 'whole', stream: false });
  return { options: { fatal: below(3) === 0, ignoreBOM: below(2) === 0 }, calls };
}

test('random bytes decode as in Node, whole and in streams', () => {
  for (let round = 0; round < 4; round++) expectAsInNode(Array.from({ length: 500 }, randomDecoding));
});

test('random text encodes as in Node, lone surrogates included', () => {
  const unit = () => (below(4) > 0 ? pick(EDGE_UNITS) : below(0x10000));
  const narrow = () => below(pick([0x80, 0x100]));
  expectAsInNode(
    Array.from({ length: 1000 }, () => ({ units: some(8, pick([unit, unit, narrow])), room: below(20) })),
  );
});

test('labels and odd arguments are taken as in Node', () => {
  const utf8 = ['UTF8', ' utf-8\n', 'unicode-1-1-utf-8', 'unicode11utf8', 'unicode20utf8', 'x-unicode20utf8'];
  const others = ['utf-16', 'UTF-16BE', 'latin1', 'ascii', '', 'utf-7', '\u00a0utf-8', 'replacement'];
  const calls = [{ bytes: [0x41, 0x30], view: 'part', stream: false }];
  expectAsInNode(['oddities', ...[...utf8, ...others].map((label) => ({ label, calls }))]);
});

test('UTF-16 streams, and x-user-defined, decode', () => {
  const calls = [[0xff], [0xfe, 0x3d, 0xd8, 0], [0xde]].map((bytes) => ({
    bytes,
    view: 'part',
    stream: true,
  }));
  expectAsInNode([{ label: 'utf-16le', calls }]);
  expect(inCanister([{ label: 'x-user-defined', calls }])[0][0][3]).toBe('\uf7ff');
});

test.each(['a', 'é', 'ж', '語', '😀'])(
  'text of %s costs under 500 instructions a byte, in and out',
  (letter) => {
    const text = letter.repeat(300_000 / Buffer.byteLength(letter));
    const { reply, instructions } = canister.update('echo', IDL.encode([IDL.Text], [text]));
    expect(IDL.decode([IDL.Text], reply)).toEqual([text]);
    expect(instructions / 300_000).toBeLessThan(500);
  },
);

test('the codecs free what they allocate', () => {
  const churn = (rounds) => canister.update('churn', IDL.encode([IDL.Nat32], [rounds]));
  const few = churn(5).pages.heapWritten;
  expect(churn(50).pages.heapWritten).toBeLessThan(2 * few);
});

test('numbers are read from text as Node reads them', () => {
  const digits = (most) => some(most, () => below(10)).join('');
  const numeral = () =>
    `${pick(['', '-'])}${1 + below(9)}${digits(pick([3, 12, 40]))}${pick(['', `.${digits(20)}0`])}` +
    pick(['', `e${below(700) - 370}`, `E+${below(30)}`]);
  const edges = '0 -0 0.1 999999999 1000000000 4294967296 9007199254740993 5e-324 2e-324 1e-300 1e999 -1e999';
  const texts = [
    ...edges.split(' '),
    ...['1.7976931348623157e308', '2.2250738585072011e-308', `9007199254740993.${'0'.repeat(900)}1`],
    ...Array.from({ length: 1000 }, numeral),
  ];
  const { reply } = canister.query('numbers', IDL.encode([IDL.Text], [texts.join()]));
  const expected = texts.map(Number);
  expect(Array.from(IDL.decode([IDL.Vec(IDL.Float64)], reply)[0] as number[])).toEqual([
    ...expected,
    ...expected,
    ...expected,
  ]);
});
