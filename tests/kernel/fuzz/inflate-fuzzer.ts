// Holds the kernel's inflater to node:zlib: a compressed message must be read just as what zlib makes of it is.
import { inflateRawSync } from 'node:zlib';
import { encode, scalar } from '../../../packages/protocol/src/index.ts';
import { compressed } from '../../support/compressed.ts';
import { oddStream, sampleBytes, zlibStream } from './deflate-streams.ts';
import { mutate, randomSource } from './mutations.ts';

const ARGS = [scalar('blob')];
const HEADER = Buffer.from([0x78, 0x9c]);
const CASES_PER_STREAM = 8;
/** More than a stream needs before it comes to its fault. */
const AMPLE_SIZE = 2 ** 21;

function adler32(bytes) {
  let [sum, sumOfSums] = [1, 0];
  for (let at = 0; at < bytes.length; at++)
    sumOfSums = (sumOfSums + (sum = (sum + bytes[at]) % 65521)) % 65521;
  return Buffer.from([sumOfSums >> 8, sumOfSums, sum >> 8, sum]);
}

/** What zlib inflates, and how much of the stream that takes. Nothing if it refuses the stream. */
function judge(stream) {
  try {
    const { buffer, engine } = inflateRawSync(stream, { info: true, chunkSize: 1024 });
    return { plain: buffer, used: engine.bytesWritten };
  } catch (error) {
    if (!error.code?.startsWith('Z_')) throw error;
    return {};
  }
}

/** `values` is a value engine. One stream in `largeEvery` is longer than DEFLATE's window. */
export function fuzzInflater(values, { seed, cases, largeEvery }) {
  const below = randomSource(seed);
  const decoder = values.decoder(ARGS);
  const figures = { cases, valid: 0, validAfterMutation: 0, invalid: 0, wronglyWrapped: 0 };
  let [stream, done] = [undefined, 0];

  function outcomeOf(message) {
    try {
      return Buffer.from(values.read(JSON.parse(decoder.decode(message))[0])).toString('latin1');
    } catch (error) {
      if (!['MALFORMED_MESSAGE', 'LIMIT_EXCEEDED'].includes(error.code)) throw error;
      return error.message;
    }
  }

  function check(size, parts, isRight) {
    const bytes = Buffer.concat(parts);
    const outcome = outcomeOf(compressed(size, bytes));
    if (isRight(outcome)) return;
    const sample = bytes.toString('hex').slice(0, 2000);
    throw new Error(`Case ${done} of seed ${seed}: ${sample} of size ${size} gave: ${outcome.slice(0, 200)}`);
  }

  function freshStream() {
    const isLarge = below(largeEvery) === 0;
    if (below(3) === 0) return oddStream(below, isLarge ? 2000 : 30);
    const value = sampleBytes(below, below(isLarge ? 150_000 : 1 << below(10)));
    return zlibStream(below, encode(ARGS, [{ kind: 'blob', value }]));
  }

  /** Spoils all that is around a valid stream, in one of the ways that there are. */
  function checkWrapping(body, plain) {
    const [size, sum] = [plain.length, adler32(plain)];
    const flipped = (bytes) => {
      const at = below(bytes.length);
      return bytes.map((byte, index) => (index === at ? byte ^ (1 << below(8)) : byte));
    };
    const ways = [
      () => ['zlib format', size, flipped(HEADER), body, sum],
      () => ['checksum', size, HEADER, body, flipped(sum)],
      () => ['given size', size + 1 + below(300), HEADER, body, sum],
      () => [
        'given size',
        size > 0 ? size - 1 - below(Math.min(size, 1 << below(10))) : 1,
        HEADER,
        body,
        sum,
      ],
      () => ['after their end', size, HEADER, body, sum, Buffer.alloc(1 + below(9))],
      () => [
        'its compressed bytes',
        size,
        Buffer.concat([HEADER, body, sum]).subarray(0, below(body.length + 6)),
      ],
    ];
    const [reason, ...[givenSize, ...parts]] = ways[below(ways.length)]();
    check(givenSize, parts, (outcome) => outcome.includes(reason));
    figures.wronglyWrapped++;
  }

  for (; done < cases; done++) {
    const turn = done % CASES_PER_STREAM;
    if (turn === 0) stream = freshStream();
    const body =
      turn < 2 ? stream : turn === 2 ? stream.subarray(0, below(stream.length)) : mutate(stream, 0, below);
    const { plain, used } = judge(body);
    if (turn < 2 && used !== body.length) throw new Error(`Case ${done} of seed ${seed} is no valid stream.`);
    if (turn === 1) checkWrapping(body, plain);
    else if (plain) {
      // The checksum is of zlib's output, so it compares the bytes even where they are no Candid.
      const expected = outcomeOf(plain);
      check(
        plain.length,
        [HEADER, body.subarray(0, used), adler32(plain)],
        (outcome) => outcome === expected,
      );
      figures[turn === 0 ? 'valid' : 'validAfterMutation']++;
    } else {
      // The fault must be found in the stream itself, not by its checksum.
      const size = Math.min(AMPLE_SIZE, 1032 * body.length + 10_000);
      check(size, [HEADER, body, Buffer.alloc(4, below(256))], (outcome) =>
        /are damaged|end too early/.test(outcome),
      );
      figures.invalid++;
    }
  }
  return figures;
}
