/** A seeded source of whole numbers below a bound. */
export function randomSource(seed) {
  let state = seed >>> 0 || 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

/** LEB128 numbers at the edges of 31, 32 and 64 bits, a padded zero, and broken UTF-8. */
const AWKWARD = [
  'ffffffff07',
  '8080808008',
  'ffffffff0f',
  '8080808010',
  'ffffffffffffffffff01',
  '808000',
  'ffff03',
  'eda080',
  'c080',
].map((digits) => [...Buffer.from(digits, 'hex')]);

const MUTATIONS = [
  (bytes, at, below) => bytes.splice(at, 1, bytes[at] ^ (1 << below(8))),
  (bytes, at, below) => bytes.splice(at, 1, below(256)),
  (bytes, at, below) => bytes.splice(at, 1, below(24)),
  (bytes, at, below) => bytes.splice(at, 1, 0x7f - below(26)),
  (bytes, at, below) => bytes.splice(at, 1, (bytes[at] + (below(2) ? 1 : 255)) & 255),
  (bytes, at) => bytes.splice(at, 1, bytes[at] | 0x80, bytes[at] >= 0x40 ? 0x7f : 0),
  (bytes, at, below) => bytes.splice(at, below(2), ...AWKWARD[below(AWKWARD.length)]),
  (bytes, at, below) => bytes.splice(at, 1 + below(4)),
  (bytes, at, below) => bytes.splice(at, 0, ...bytes.slice(below(bytes.length)).slice(0, 1 + below(12))),
  (bytes, at) => bytes.splice(at),
];

/** Half of the changes go to the values, since the type table is usually much the longer part. */
export function mutate(message, valuesStart, below) {
  const bytes = [...message];
  for (let count = below(4) ? 1 : 2 + below(3); count > 0; count--) {
    const start = below(2) ? Math.min(valuesStart, bytes.length) : 4;
    MUTATIONS[below(MUTATIONS.length)](bytes, start + below(Math.max(bytes.length - start, 0)), below);
  }
  return Uint8Array.from(bytes);
}
