// Replies that are short to send, and would take a naive decoder for ever.
import { expect, test } from 'vitest';
import { decode, named, opt, record, tuple, vec } from '../../packages/protocol/src/index.ts';

const [NULL, VEC, RECORD] = [0x7f, 0x6d, 0x6c];
const leb = (number) => (number < 128 ? [number] : [(number % 128) + 128, ...leb(number >> 7)]);
const message = (table, values, type = 0) =>
  Uint8Array.from([...Buffer.from('DIDL'), table.length, ...table.flat(), 1, type, ...values]);
const TOO_MANY = 'more values than it can hold';

/** Each record holds the next one twice. */
const doubling = message(
  Array.from({ length: 60 }, (_, at) => (at < 59 ? [RECORD, 2, 0, at + 1, 1, at + 1] : [RECORD, 0])),
  [],
);

test('records that double are refused, whether they are passed over or read', () => {
  const Tree = named('Tree', () => tuple(opt(Tree), opt(Tree)));
  for (const type of ['reserved', record({}), Tree]) expect(() => decode([type], doubling)).toThrow(TOO_MANY);
});

test('many vectors of nothing are refused, though each is shorter than the rest of the message', () => {
  const lengths = Array(20_000).fill(leb(10_000)).flat();
  const bytes = message(
    [
      [VEC, 1],
      [VEC, NULL],
    ],
    [...leb(20_000), ...lengths, ...Array(10_000).fill(0)],
  );
  expect(() => decode([vec(vec('null'))], bytes)).toThrow(TOO_MANY);
});

test('a reply may claim a million values, and eight more for each byte', () => {
  const nulls = (count) => message([[VEC, NULL]], leb(count));
  const most = 1_000_000 + 8 * nulls(1_000_000).length;
  expect(decode([vec('null')], nulls(most))[0].length).toBe(most);
  expect(() => decode([vec('null')], nulls(most + 1))).toThrow(TOO_MANY);
});

test('a number of a million bytes is read', () => {
  const [value] = decode(['nat'], message([], [...Array(999_999).fill(0xff), 0x7f], 0x7d));
  expect(value === (1n << 7_000_000n) - 1n).toBe(true);
});
