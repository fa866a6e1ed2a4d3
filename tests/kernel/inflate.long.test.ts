import { deflateSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { encode } from '../../packages/protocol/src/index.ts';
import { compressed } from '../support/compressed.ts';
import { errorOf } from '../support/error-of.ts';
import { fuzzInflater } from './fuzz/inflate-fuzzer.ts';
import { sanitizedValues } from './fuzz/sanitizer.ts';

const { values, state } = sanitizedValues();

it('the inflater touches no memory but its own, whatever the stream', () => {
  expect(fuzzInflater(values, { seed: 2, cases: 6000, largeEvery: 150 }).invalid).toBeGreaterThan(2000);
  expect(state.accesses).toBeGreaterThan(1_000_000);
});

it('a size past the limit takes no memory, and any allocation may fail', () => {
  const decoder = values.decoder(['text']);
  const plain = encode(['text'], ['a'.repeat(1000)]);
  errorOf(() => decoder.decode(compressed(2 ** 21 + 1, deflateSync(plain))));
  expect(state.liveBytes).toBeLessThan(50_000);

  const codes = Array.from({ length: 40 }, (_, allowed) => {
    state.allocationsLeft = allowed;
    try {
      return decoder.decode(compressed(plain.length, deflateSync(plain))).length;
    } catch (error) {
      return error.code;
    }
  });
  expect([...new Set(codes)]).toEqual(['OUT_OF_MEMORY', 1004]);
});
