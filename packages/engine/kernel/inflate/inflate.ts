// Inflates a zlib stream (RFC 1950 and 1951). It has no static data: its tables are made in the request's memory.
import { mayGoOn } from '../meter/instructions';
import { requestArena } from '../values/request';
import {
  Bits,
  bitsAt,
  CHECKSUM_BYTES,
  cutShort,
  failForDamage,
  HEADER_BYTES,
  lowBits,
  WORD_BYTES,
} from './bits';
import {
  BLOCK_CODES_BYTES,
  BlockCodes,
  DISTANCE_SYMBOLS,
  END_OF_BLOCK,
  LITERAL_SYMBOLS,
} from './block-codes';
import { LENGTH_BITS, LENGTH_MASK } from './huffman';

// The kinds of block.
const STORED: u32 = 0;
const FIXED: u32 = 1;
const DYNAMIC: u32 = 2;

const SHORTEST_MATCH: u32 = 3;
const LONGEST_MATCH: u32 = 258;

/** The meter is asked after so many bytes of output, and a block's codes count as so many more. */
const BYTES_PER_PAUSE: u32 = 4096;
const BYTES_PER_BLOCK: u32 = 512;

const ADLER_MODULUS: u64 = 65521;

@unmanaged
class Output {
  start: usize;
  next: usize;
  end: usize;
}

/** The address of the stream's `size` bytes, in the request's memory; or 0. It never writes more than those. */
export function inflate(stream: usize, length: u32, size: u32): usize {
  if (length < <u32>WORD_BYTES) return <usize>cutShort();
  if (!hasZlibHeader(stream)) return <usize>failForDamage('are not in the zlib format');
  const bits = changetype<Bits>(requestArena.take(offsetof<Bits>()));
  const output = changetype<Output>(requestArena.take(offsetof<Output>()));
  const start = requestArena.take(size);
  if (changetype<usize>(bits) == 0 || changetype<usize>(output) == 0 || start == 0) return 0;
  bits.start = stream;
  bits.lastWord = length - WORD_BYTES;
  bits.position = HEADER_BYTES << 3;
  bits.end = (length - CHECKSUM_BYTES) << 3;
  output.start = output.next = start;
  output.end = start + size;
  return inflateBlocks(bits, output) && isWhole(bits, output) ? start : 0;
}

/** It names DEFLATE with a window of at most 32 KiB and no dictionary, and is a multiple of 31. */
function hasZlibHeader(stream: usize): bool {
  const header = <u32>bswap(load<u16>(stream));
  return (header & 0x8f20) == 0x0800 && header % 31 == 0;
}

function inflateBlocks(bits: Bits, output: Output): bool {
  const dynamic = changetype<BlockCodes>(requestArena.take(BLOCK_CODES_BYTES));
  const fixed = changetype<BlockCodes>(requestArena.take(BLOCK_CODES_BYTES));
  if (changetype<usize>(dynamic) == 0 || changetype<usize>(fixed) == 0) return false;
  // A fixed block may be ten bits long, so its codes are made only once.
  let hasFixed = false;
  for (let isLast = false; !isLast;) {
    isLast = bits.take(1) == 1;
    const kind = bits.take(2);
    if (kind == STORED) {
      if (!copyStored(bits, output)) return false;
    } else if (kind == FIXED) {
      if (!hasFixed) fixed.makeFixed();
      hasFixed = true;
      if (!inflateSymbols(bits, fixed, output)) return false;
    } else if (kind != DYNAMIC || !dynamic.read(bits)) return invalidStream(bits);
    else if (!inflateSymbols(bits, dynamic, output)) return false;
    if (bits.isOverrun()) return cutShort();
    if (!mayGoOn(BYTES_PER_BLOCK)) return false;
  }
  return true;
}

function copyStored(bits: Bits, output: Output): bool {
  bits.align();
  const length = bits.take(16);
  if ((length ^ bits.take(16)) != 0xffff) return invalidStream(bits);
  const source = bits.align();
  bits.position += length << 3;
  if (bits.isOverrun()) return cutShort();
  if (length > <u32>(output.end - output.next)) return wrongSize(bits);
  memory.copy(output.next, source, length);
  output.next += length;
  return true;
}

/** Nearly all the work is here, so the state is in locals. One look at the input is enough for a whole match. */
function inflateSymbols(bits: Bits, codes: BlockCodes, output: Output): bool {
  const literals = codes.literals;
  const distances = codes.distances;
  const input = bits.start;
  const lastWord = bits.lastWord;
  const end = output.end;
  let position = bits.position;
  let next = output.next;
  let pause = next + BYTES_PER_PAUSE;
  let fits = true;
  let isValid = true;
  while (true) {
    if (next >= pause) {
      if (!mayGoOn(BYTES_PER_PAUSE)) return false;
      pause = next + BYTES_PER_PAUSE;
    }
    const word = bitsAt(input, lastWord, position);
    let entry = literals.find(word);
    let symbol = entry >> LENGTH_BITS;
    let used = entry & LENGTH_MASK;
    if (symbol < END_OF_BLOCK) {
      position += used;
      if (!(fits = next < end)) break;
      store<u8>(next++, symbol);
      continue;
    }
    if (symbol == END_OF_BLOCK || !(isValid = symbol < LITERAL_SYMBOLS)) {
      position += used;
      break;
    }

    // From the ninth length on, each four symbols take one more extra bit.
    let length = symbol - (END_OF_BLOCK + 1);
    if (symbol == LITERAL_SYMBOLS - 1) length = LONGEST_MATCH - SHORTEST_MATCH;
    else if (length >= 8) {
      const extra = (length >> 2) - 1;
      length = ((4 + (length & 3)) << extra) + lowBits(word >> used, extra);
      used += extra;
    }
    length += SHORTEST_MATCH;

    // From the fifth distance on, each two do.
    entry = distances.find(word >> used);
    symbol = entry >> LENGTH_BITS;
    used += entry & LENGTH_MASK;
    let distance = symbol;
    if (symbol >= 4 && symbol < DISTANCE_SYMBOLS) {
      const extra = (symbol >> 1) - 1;
      distance = ((2 + (symbol & 1)) << extra) + lowBits(word >> used, extra);
      used += extra;
    }
    distance++;

    position += used;
    if (!(isValid = symbol < DISTANCE_SYMBOLS && distance <= <u32>(next - output.start))) break;
    if (!(fits = length <= <u32>(end - next))) break;
    copyMatch(next, distance, length);
    next += length;
  }
  bits.position = position;
  output.next = next;
  return isValid ? fits || wrongSize(bits) : invalidStream(bits);
}

/** A match that is longer than its distance repeats itself, so each copy can be twice as long as the last. */
// prettier-ignore
@inline
function copyMatch(to: usize, distance: u32, length: u32): void {
  const from = to - distance;
  for (; length > distance; to += distance, length -= distance, distance <<= 1) memory.copy(to, from, distance);
  memory.copy(to, from, length);
}

function isWhole(bits: Bits, output: Output): bool {
  const checksum = bits.align();
  if (bits.position < bits.end) return failForDamage('go on after their end');
  if (output.next != output.end) return wrongSize(bits);
  return (
    bswap(load<u32>(checksum)) == adler32(output.start, output.end) || failForDamage('fail their checksum')
  );
}

/** With 64 bits, the sums of 256 MiB cannot overflow. */
function adler32(at: usize, end: usize): u32 {
  let sum: u64 = 1;
  let sumOfSums: u64 = 0;
  for (; at + 4 <= end; at += 4) {
    sumOfSums += sum += load<u8>(at);
    sumOfSums += sum += load<u8>(at, 1);
    sumOfSums += sum += load<u8>(at, 2);
    sumOfSums += sum += load<u8>(at, 3);
  }
  for (; at < end; at++) sumOfSums += sum += load<u8>(at);
  return <u32>(((sumOfSums % ADLER_MODULUS) << 16) | (sum % ADLER_MODULUS));
}

function invalidStream(bits: Bits): bool {
  return bits.damaged('are damaged');
}

function wrongSize(bits: Bits): bool {
  return bits.damaged('do not inflate to the given size');
}
