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
  let { values, state } = sanitizedValues();
  const rows = literal('rows', [[literal('nat', 2n ** 200n), literal('blob', new Uint8Array(20_000))]]);
  const steps = [{ operation: { Insert: { table: 't'.repeat(20_000), columns: ['a', 'b'], rows } } }];
  const message = encode(METHODS.batch.args, [{ steps }, undefined]);
  const work = () => {
    values.decoder(METHODS.batch.args).decode(message);
    values.load([rows]);
    values.reply.beginOutcomes(1);
    return values.readColumn([0, 'rows'], 1, column('blob'));
  };
  /** Lets one more allocation succeed at each try, and gives the number of tries that failed. */
  function failuresOf(attempt, beforeEach = () => undefined) {
    for (let failures = 0; failures < 5000; failures++) {
      beforeEach(failures);
      state.allocationsLeft = failures;
      try {
        attempt();
        return failures;
      } catch (error) {
        expect(error.code, error.message).toBe('OUT_OF_MEMORY');
      }
    }
    throw new Error('It never succeeded.');
  }
  // Types are defined for good, so the tries that fail would fill one heap.
  const renew = (failures) => failures % 200 === 199 && ({ values, state } = sanitizedValues());
  expect(failuresOf(() => values.decoder(METHODS.batch.args), renew)).toBeGreaterThan(30);
  expect(failuresOf(() => expect(work()).toEqual([new Uint8Array(20_000)]))).toBeGreaterThan(5);
});
