import { expect, it } from 'vitest';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { sanitizedValues } from './fuzz/sanitizer.ts';
import { column, literal } from './support.ts';

it('the sanitizer sees a read of one byte too many', () => {
  const { values, state } = sanitizedValues();
  const decoder = values.decoder(['text']);
  const message = encode(['text'], ['hello']);
  expect(decoder.decode(message)).toBe('["hello"]');
  state.withholdsLastByteOf = message.length;
  expect(() => decoder.decode(message)).toThrow('out of bounds');
});

it('any allocation may fail', () => {
  const { values, state } = sanitizedValues();
  const rows = literal('rows', [[literal('nat', 2n ** 200n), literal('blob', new Uint8Array(20_000))]]);
  const steps = [{ operation: { Insert: { table: 't'.repeat(20_000), columns: ['a', 'b'], rows } } }];
  const message = encode(METHODS.batch.args, [{ steps }, undefined]);
  const work = () => {
    values.decoder(METHODS.batch.args).decode(message);
    values.load([rows]);
    values.reply.beginOutcomes(1);
    return values.readColumn([0, 'rows'], 1, column('blob'));
  };
  let failures = 0;
  for (let result; result === undefined; failures++) {
    state.allocationsLeft = failures;
    try {
      result = work();
      expect(result).toEqual([new Uint8Array(20_000)]);
    } catch (error) {
      expect(error.code, error.message).toBe('OUT_OF_MEMORY');
    }
  }
  expect(failures).toBeGreaterThan(30);
});
