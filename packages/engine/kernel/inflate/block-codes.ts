// The two codes of a block: one for literals, lengths and the block's end, and one for distances.
import { Bits } from './bits';
import { Huffman, HUFFMAN_BYTES, LENGTH_BITS, LENGTH_MASK } from './huffman';

export const END_OF_BLOCK: u32 = 256;
export const LITERAL_SYMBOLS: u32 = 286;
export const DISTANCE_SYMBOLS: u32 = 30;

/** The fixed codes have two more symbols each, which no stream may use. */
const FIXED_LITERALS = 288;
const FIXED_DISTANCES = 32;

// The symbols in which a block writes its codes' lengths. Those below these are lengths themselves.
const REPEAT_LAST: u32 = 16;
const FEW_ZEROS: u32 = 17;
const LENGTH_SYMBOLS = 19;

export const BLOCK_CODES_BYTES = 2 * HUFFMAN_BYTES + FIXED_LITERALS + FIXED_DISTANCES;

/** It lies in BLOCK_CODES_BYTES of memory, which need not be zeroed. */
@unmanaged
export class BlockCodes {
  get literals(): Huffman {
    return changetype<Huffman>(this);
  }

  get distances(): Huffman {
    return changetype<Huffman>(changetype<usize>(this) + HUFFMAN_BYTES);
  }

  /** A byte for each symbol of both codes. */
  private get lengths(): usize {
    return changetype<usize>(this) + 2 * HUFFMAN_BYTES;
  }

  /** RFC 1951, section 3.2.6. */
  makeFixed(): void {
    const lengths = this.lengths;
    memory.fill(lengths, 8, FIXED_LITERALS);
    memory.fill(lengths + 144, 9, 256 - 144);
    memory.fill(lengths + 256, 7, 280 - 256);
    memory.fill(lengths + FIXED_LITERALS, 5, FIXED_DISTANCES);
    this.literals.build(lengths, FIXED_LITERALS);
    this.distances.build(lengths + FIXED_LITERALS, FIXED_DISTANCES);
  }

  /** RFC 1951, section 3.2.7. False if they are not valid. */
  read(bits: Bits): bool {
    const lengths = this.lengths;
    const literals = bits.take(5) + END_OF_BLOCK + 1;
    const distances = bits.take(5) + 1;
    return (
      literals <= LITERAL_SYMBOLS &&
      distances <= DISTANCE_SYMBOLS &&
      this.readLengths(bits, literals + distances) &&
      load<u8>(lengths + END_OF_BLOCK) != 0 &&
      this.literals.build(lengths, literals) &&
      this.distances.build(lengths + literals, distances)
    );
  }

  /** They are written in a third code, which borrows the memory of the distances'. */
  private readLengths(bits: Bits, count: u32): bool {
    const lengths = this.lengths;
    const code = this.distances;
    memory.fill(lengths, 0, LENGTH_SYMBOLS);
    for (let turn: u32 = 0, turns = bits.take(4) + 4; turn < turns; turn++)
      store<u8>(lengths + symbolInTurn(turn), bits.take(3));
    if (!code.build(lengths, LENGTH_SYMBOLS) || !code.isComplete) return false;

    for (let done: u32 = 0; done < count;) {
      const entry = code.find(bits.peek());
      const symbol = entry >> LENGTH_BITS;
      bits.position += entry & LENGTH_MASK;
      if (symbol < REPEAT_LAST) {
        store<u8>(lengths + done++, symbol);
        continue;
      }
      const isRepeat = symbol == REPEAT_LAST;
      const run: u32 = isRepeat
        ? 3 + bits.take(2)
        : symbol == FEW_ZEROS
          ? 3 + bits.take(3)
          : 11 + bits.take(7);
      if (run > count - done || (isRepeat && done == 0)) return false;
      memory.fill(lengths + done, isRepeat ? load<u8>(lengths + done - 1) : 0, run);
      done += run;
    }
    return true;
  }
}

/** The order is 16, 17, 18, 0, and then outwards from the middle: 8, 7, 9, 6 and so on. */
function symbolInTurn(turn: u32): u32 {
  if (turn < 4) return (REPEAT_LAST + turn) % LENGTH_SYMBOLS;
  return (turn & 1) == 0 ? 6 + (turn >> 1) : 9 - (turn >> 1);
}
