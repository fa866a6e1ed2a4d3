// The client's Candid decoder against @dfinity/candid, which reference.ts changes for the whole process.
import assert from 'node:assert/strict';
import { IDL } from '@dfinity/candid';
import fc from 'fast-check';
import { decode } from '../../packages/protocol/src/index.ts';
import { referenceDecode } from '../kernel/fuzz/reference.ts';
import { anyType, valueOf } from '../kernel/messages.ts';
import { toIdl } from '../support/idl.ts';
import { endingOf, fuzzer, orAnyRefusal, orRefused, REFUSED } from './fuzzer.ts';
import { damagedBytes } from './inputs.ts';

/** A value of the reference's, as the client holds it. */
function asOurs(type, value) {
  // The reference gives [] for a missing field of this type.
  if (type === 'reserved') return null;
  if (typeof type === 'string') return value;
  if (type.is === 'opt') return value.length > 0 ? asOurs(type.item, value[0]) : undefined;
  if (type.is === 'tuple') return type.items.map((item, at) => asOurs(item, value[at]));
  if (type.is === 'vec')
    return type.item === 'nat8'
      ? Uint8Array.from(value)
      : Array.from(value, (item) => asOurs(type.item, item));
  const fields = type.fields
    .filter(([name]) => Object.hasOwn(value, name))
    .map(([name, item]) => [name, asOurs(item, value[name])]);
  return Object.fromEntries(fields.filter(([, item]) => type.is === 'variant' || item !== undefined));
}

/** The client may accept more, since it reads an opt of another type as absent, as the specification says. */
export const clientCandid = fuzzer((random) => {
  const seed = random.below(2 ** 31);
  const samples = fc.sample(anyType, { seed, numRuns: 200 }).map((type, index) => {
    const [value] = fc.sample(valueOf(type, 6), { seed: seed + index, numRuns: 1 });
    const idl = toIdl(type);
    const message = IDL.encode([idl], [value]);
    return { type, idl, message, valuesStart: message.length - idl.encodeValue(value).length };
  });
  return {
    next() {
      const sample = random.below(samples.length);
      return { sample, bytes: damagedBytes(random, samples[sample].message, samples[sample].valuesStart) };
    },
    judge({ sample, bytes }) {
      const { type, idl } = samples[sample];
      const values = orRefused(() => decode([type], bytes), 'MALFORMED_MESSAGE');
      const expected = orAnyRefusal(() => referenceDecode([idl], bytes).args);
      if (expected === REFUSED) return values === REFUSED ? 'refused' : 'refusedByReference';
      assert.deepEqual(values === REFUSED ? decode([type], bytes) : values, [asOurs(type, expected[0])]);
      return endingOf(values);
    },
  };
});
