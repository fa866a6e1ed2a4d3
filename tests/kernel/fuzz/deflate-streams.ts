// Valid DEFLATE streams: zlib's own, and odd ones that zlib reads but would never write.
import { constants, deflateRawSync } from 'node:zlib';

const STRATEGIES = ['Z_DEFAULT_STRATEGY', 'Z_FILTERED', 'Z_HUFFMAN_ONLY', 'Z_RLE', 'Z_FIXED'];
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const LENGTH_BASES = [
  3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 27, 31, 35, 43, 51, 59, 67, 83, 99, 115, 131, 163, 195,
  227, 258,
];
const LENGTH_EXTRAS = [...'00000000111122223333444455550'].map(Number);
const DISTANCE_EXTRAS = [0, 0, ...Array.from({ length: 28 }, (_, index) => index >> 1)];
const DISTANCE_BASES = DISTANCE_EXTRAS.map((_, symbol) =>
  DISTANCE_EXTRAS.slice(0, symbol).reduce((base, extra) => base + 2 ** extra, 1),
);

const range = (length) => Array.from({ length }, (_, index) => index);

/** Noise from a small or a large alphabet, with runs and repeats at any distance. */
export function sampleBytes(below, size) {
  const bytes = new Uint8Array(size);
  const alphabet = 1 << below(9);
  for (let at = 0; at < size;) {
    const end = Math.min(size, at + 1 + below(below(8) ? 12 : 600));
    const distance = below(3) ? Math.min(at, 1 + below(1 << below(16))) : 0;
    for (; at < end; at++) bytes[at] = distance ? bytes[at - distance] : below(1 + below(alphabet));
  }
  return bytes;
}

/** Each part has its own settings, so that one stream has blocks of several kinds. */
export function zlibStream(below, bytes) {
  const cuts = [0, ...range(below(3)).map(() => below(bytes.length + 1)), bytes.length].sort((a, b) => a - b);
  const parts = cuts.slice(1).map((end, index) =>
    deflateRawSync(bytes.subarray(cuts[index], end), {
      level: below(6) ? 1 + below(9) : 0,
      memLevel: 1 + below(8),
      strategy: constants[STRATEGIES[below(STRATEGIES.length)]],
      finishFlush: index === cuts.length - 2 ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
    }),
  );
  return Buffer.concat(parts);
}

/** The lengths of a random code for these symbols, up to `longest` bits. One symbol alone leaves a gap. */
function randomLengths(below, symbols, count, longest) {
  const leaves = [1, 1];
  while (leaves.length < symbols.length) {
    const at = below(2) ? leaves.length - 1 : below(leaves.length);
    if (leaves[at] < longest) leaves.push(++leaves[at]);
  }
  const lengths = new Array(count).fill(0);
  for (const symbol of symbols) lengths[symbol] = leaves.splice(below(leaves.length), 1)[0];
  return lengths;
}

/** Gives the function that writes a symbol. */
function coder(lengths, put) {
  const codes = [];
  for (let length = 1, code = 0; length <= 15; length++, code <<= 1)
    for (let symbol = -1; (symbol = lengths.indexOf(length, symbol + 1)) >= 0;) codes[symbol] = code++;
  return (symbol) => {
    for (let bit = lengths[symbol] - 1; bit >= 0; bit--) put(codes[symbol] >> bit, 1);
  };
}

/** A run may go on from the literals' lengths into the distances'. */
function putLengths(below, lengths, put) {
  const own = randomLengths(below, range(19), 19, 7);
  put(19 - 4, 4);
  for (const symbol of LENGTH_ORDER) put(own[symbol], 3);
  const putSymbol = coder(own, put);
  for (let at = 0; at < lengths.length;) {
    let run = 1;
    while (lengths[at + run] === lengths[at]) run++;
    const [symbol, least, bits] =
      lengths[at] === 0 && run >= 11
        ? [18, 11, 7]
        : run >= 3 && lengths[at] === lengths[at - 1] && below(2)
          ? [16, 3, 2]
          : lengths[at] === 0 && run >= 3
            ? [17, 3, 3]
            : [lengths[at], 1, 0];
    run = Math.min(run, least + 2 ** bits - 1);
    putSymbol(symbol);
    put(run - least, bits);
    at += run;
  }
}

/** Dynamic blocks with codes of up to 15 bits, or of one symbol or none, and any length and distance. */
export function oddStream(below, symbolsPerBlock) {
  const bytes = [];
  let [position, size] = [0, 0];
  const put = (value, bits) => {
    for (let bit = 0; bit < bits; bit++, position++)
      bytes[position >> 3] |= ((value >> bit) & 1) << (position & 7);
  };
  const some = (count, pick) => [...new Set(range(count).map(pick))];
  for (let blocksLeft = below(3); blocksLeft >= 0; blocksLeft--) {
    const [literalCount, distanceCount] = [below(2) ? 286 : 257 + below(30), 1 + below(30)];
    const literals = some(below(1 << below(8)), () =>
      below(2) ? below(256) : 256 + below(literalCount - 256),
    );
    const distances = some(below(1 << below(7)), () => below(distanceCount));
    const literalLengths = randomLengths(below, [...new Set([256, ...literals])], literalCount, 15);
    const distanceLengths = randomLengths(below, distances, distanceCount, 15);
    put(4 + Number(blocksLeft === 0), 3);
    put(literalCount - 257, 5);
    put(distanceCount - 1, 5);
    putLengths(below, [...literalLengths, ...distanceLengths], put);
    const [putLiteral, putDistance] = [coder(literalLengths, put), coder(distanceLengths, put)];
    for (let left = literals.length && below(symbolsPerBlock); left > 0; left--) {
      const [symbol, far] = [literals[below(literals.length)], distances[below(distances.length)]];
      if (symbol < 256) {
        putLiteral(symbol);
        size++;
      } else if (symbol > 256 && DISTANCE_BASES[far] <= size) {
        const longer = below(2 ** LENGTH_EXTRAS[symbol - 257]);
        putLiteral(symbol);
        put(longer, LENGTH_EXTRAS[symbol - 257]);
        putDistance(far);
        put(Math.min(below(2 ** DISTANCE_EXTRAS[far]), size - DISTANCE_BASES[far]), DISTANCE_EXTRAS[far]);
        size += LENGTH_BASES[symbol - 257] + longer;
      }
    }
    putLiteral(256);
  }
  return Buffer.from(bytes);
}
