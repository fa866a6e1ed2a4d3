import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { IDL } from '@dfinity/candid';
import { expect, it } from 'vitest';
import { encode, record, scalar, variant, vec } from '../../packages/protocol/src/index.ts';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { compressed } from '../support/compressed.ts';
import { errorOf } from '../support/error-of.ts';
import { fuzzInflater } from './fuzz/inflate-fuzzer.ts';
import { kernel, literal } from './support.ts';

const { values } = kernel();
const texts = values.decoder(['text']);
const hello = encode(['text'], ['hello']);
const deflated = (message, options) => compressed(message.length, deflateSync(message, options));

it('valid, mutated and cut streams are judged as node:zlib judges them', () => {
  const figures = fuzzInflater(values, { seed: 1, cases: 3200, largeEvery: 80 });
  expect(figures).toMatchObject({ valid: 400, wronglyWrapped: 400 });
  expect(figures.validAfterMutation).toBeGreaterThan(300);
  expect(figures.invalid).toBeGreaterThan(1000);
});

it("another library's encoding of the wrapper is read, and so is a small window", () => {
  const type = IDL.Variant({ _cistern_deflate: IDL.Record({ size: IDL.Nat32, bytes: IDL.Vec(IDL.Nat8) }) });
  const bytes = deflateSync(hello, { windowBits: 9 });
  expect(texts.decode(IDL.encode([type], [{ _cistern_deflate: { size: hello.length, bytes } }]))).toBe(
    '["hello"]',
  );
});

it('inflatedBytes: a message at the limit is read, and one past it is refused', () => {
  const blobs = values.decoder([scalar('blob')]);
  const ofSize = (size) => encode([scalar('blob')], [literal('blob', new Uint8Array(size - 12))]);
  expect(ofSize(LIMITS.inflatedBytes)).toHaveLength(LIMITS.inflatedBytes);
  expect(blobs.decode(deflated(ofSize(LIMITS.inflatedBytes)))).toBe('[[0,"blob"]]');
  for (const message of [
    deflated(ofSize(LIMITS.inflatedBytes + 1)),
    compressed(2 ** 32 - 1, deflateSync(hello)),
  ]) {
    expect(errorOf(() => blobs.decode(message))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('inflate to at most 2097152 bytes'),
    });
  }
});

const whole = deflated(hello);
const wrapping = (type, value) =>
  encode([variant({ _cistern_deflate: type })], [{ _cistern_deflate: value }]);

it.each([
  ['gzip', compressed(hello.length, gzipSync(hello)), 'not in the zlib format'],
  ['bare DEFLATE', compressed(hello.length, deflateRawSync(hello)), 'not in the zlib format'],
  ['a dictionary', deflated(hello, { dictionary: hello }), 'not in the zlib format'],
  ['no bytes', compressed(0, new Uint8Array()), 'end too early'],
  ['an empty message', deflated(new Uint8Array()), 'does not start with DIDL'],
  ['a message that is compressed twice', deflated(whole), 'found variant in place of text'],
  ['a bare blob', wrapping(vec('nat8'), hello), 'takes a size and bytes'],
  [
    'a wider size',
    wrapping(record({ size: 'nat64', bytes: vec('nat8') }), { size: 1n, bytes: hello }),
    'takes a size and bytes',
  ],
  ['bytes after the wrapper', Buffer.concat([whole, Buffer.alloc(1)]), 'goes on after its last argument'],
])('%s is refused, with the cause', (_name, message, cause) => {
  expect(errorOf(() => texts.decode(message))).toMatchObject({
    code: 'MALFORMED_MESSAGE',
    message: expect.stringContaining(cause),
  });
});

it('a wrapper that is cut anywhere is refused', () => {
  for (let length = 0; length < whole.length; length++)
    expect(errorOf(() => texts.decode(whole.subarray(0, length))).code).toBe('MALFORMED_MESSAGE');
});
