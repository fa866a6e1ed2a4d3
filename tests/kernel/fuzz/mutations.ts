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

/** Each gives how many bytes to cut at `at`, and those to put there. */
const MUTATIONS = [
  (bytes, at, below) => [1, [bytes[at] ^ (1 << below(8))]],
  (bytes, at, below) => [1, [below(256)]],
  (bytes, at, below) => [1, [below(24)]],
  (bytes, at, below) => [1, [0x7f - below(26)]],
  (bytes, at, below) => [1, [bytes[at] + (below(2) ? 1 : 255)]],
  (bytes, at) => [1, [bytes[at] | 0x80, bytes[at] >= 0x40 ? 0x7f : 0]],
  (bytes, at, below) => [below(2), AWKWARD[below(AWKWARD.length)]],
  (bytes, at, below) => [1 + below(4), []],
  (bytes, at, below) => [0, bytes.subarray(below(bytes.length)).subarray(0, 1 + below(12))],
  (bytes) => [bytes.length, []],
];

/** Half of the changes go to the values, since the type table is usually much the longer part. */
export function mutate(message, valuesStart, below) {
  let bytes = message;
  for (let count = below(4) ? 1 : 2 + below(3); count > 0; count--) {
    const start = Math.min(below(2) ? valuesStart : 4, bytes.length);
    const at = start + below(bytes.length - start);
    const [cut, added] = MUTATIONS[below(MUTATIONS.length)](bytes, at, below);
    bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + cut)]);
  }
  return bytes;
}
