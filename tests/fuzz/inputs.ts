import { mutate } from '../kernel/fuzz/mutations.ts';
import { times } from '../support/lists.ts';

const ODD = [...'\0\t\n\r "\'\\é世😀\ufeff\u2028'];

/**
 * Gives a source of texts. Most are one of the `samples` with up to three edits, which put in `pieces` or parts of other samples.
 * One in ten is made of pieces alone. All are well-formed Unicode, as any text in a Candid message is.
 */
export function damagedTexts(random, samples, pieces) {
  const piece = () => random.pick(random.chance(0.1) ? ODD : pieces);
  const borrowed = () => {
    const sample = random.pick(samples);
    const start = random.below(sample.length);
    return sample.slice(start, start + 1 + random.below(12));
  };
  return (text = random.pick(samples)) => {
    if (random.chance(0.1)) return times(random.below(10), piece).join('');
    for (let edits = random.pick([0, 1, 1, 1, 1, 2, 2, 3]); edits > 0; edits--) {
      const at = random.below(text.length + 1);
      const added = random.pick([piece, piece, piece, borrowed, () => ''])();
      text = text.slice(0, at) + added + text.slice(at + random.pick([0, 0, 1, 1, 1, 2, 5]));
    }
    return text.toWellFormed();
  };
}

/** Mostly a few edits, of which half come after `start`. Now and then the bytes as they are, or noise after `start`. */
export function damagedBytes(random, bytes, start = 0) {
  if (random.chance(0.05)) return new Uint8Array(bytes);
  if (random.chance(0.05))
    return Uint8Array.from([
      ...bytes.subarray(0, start),
      ...times(random.below(40), () => random.below(256)),
    ]);
  // The first four bytes of a Candid message are never changed by `mutate`, so it is given four more.
  const padded = Buffer.concat([Buffer.alloc(4), bytes]);
  return new Uint8Array(mutate(padded, start + 4, (bound) => random.below(bound)).subarray(4));
}

const ODD_JSON = [
  null,
  true,
  -1,
  0,
  1,
  2,
  0.5,
  4095,
  4096,
  1e308,
  '',
  '1',
  [],
  [1],
  [5, 2],
  {},
  { toString: 1 },
];

/** The same JSON value, with one part replaced or left out. */
export function damagedJson(random, value) {
  const keys = Object.keys(typeof value === 'object' ? (value ?? {}) : {});
  if (keys.length === 0 || random.chance(0.1)) return random.chance(0.1) ? undefined : random.pick(ODD_JSON);
  const key = random.pick(keys);
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: damagedJson(random, value[key]),
  });
}
