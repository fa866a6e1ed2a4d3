// One of DEFLATE's Huffman codes (RFC 1951, section 3.2.2), made from the length of each symbol's code.

const LONGEST_CODE = 15;
const MOST_SYMBOLS = 288;
/** Codes up to this long are found by one look into a table. The longer ones are rare, and are read bit by bit. */
const TABLE_BITS = 10;

// An entry is a symbol, and below it the length of its code. Bits that are no symbol's code give NO_ENTRY.
export const LENGTH_BITS = 4;
export const LENGTH_MASK: u32 = (1 << LENGTH_BITS) - 1;
const NO_ENTRY: u32 = MOST_SYMBOLS << LENGTH_BITS;

// The arrays of u16 that follow a `Huffman` in memory, by their offsets.
const COUNTS = 8;
const NEXT_PLACES = COUNTS + 2 * (LONGEST_CODE + 1);
const SORTED = NEXT_PLACES + 2 * (LONGEST_CODE + 1);
const TABLE = SORTED + 2 * MOST_SYMBOLS;
export const HUFFMAN_BYTES = TABLE + (2 << TABLE_BITS);

@unmanaged
export class Huffman {
  /** Picks the bits that index the table, which is no larger than the longest code needs. */
  mask: u32;
  /** Whether every run of bits is some symbol's code. */
  isComplete: bool;

  /** Takes a byte for each symbol: its code's length, or 0 if it has none. False if no code has those lengths. */
  build(lengths: usize, symbols: i32): bool {
    const self = changetype<usize>(this);
    memory.fill(self + COUNTS, 0, NEXT_PLACES - COUNTS);
    for (let symbol = 0; symbol < symbols; symbol++) increment(self + COUNTS, load<u8>(lengths + symbol));

    let unused = 1;
    let longest = 0;
    for (let length = 1, place = 0; length <= LONGEST_CODE; length++) {
      const count = this.count(length);
      if ((unused = (unused << 1) - count) < 0) return false;
      if (count > 0) longest = length;
      store<u16>(self + (length << 1), place, NEXT_PLACES);
      place += count;
    }
    this.isComplete = unused == 0;
    // The format allows a gap only in a code of one symbol, or of none.
    if (!this.isComplete && longest > 1) return false;

    for (let symbol = 0; symbol < symbols; symbol++) {
      const length = load<u8>(lengths + symbol);
      if (length > 0) store<u16>(self + (increment(self + NEXT_PLACES, length) << 1), symbol, SORTED);
    }
    this.fillTable(min(longest, TABLE_BITS));
    return true;
  }

  /** The entry of the code that `bits` start with. */
  @inline
  find(bits: u64): u32 {
    const entry = <u32>load<u16>(changetype<usize>(this) + (((<u32>bits) & this.mask) << 1), TABLE);
    return entry != 0 ? entry : this.findLong(<u32>bits);
  }

  /** The codes of one length are consecutive numbers, in the order of their symbols, and are sent highest bit first. */
  private findLong(bits: u32): u32 {
    for (let length = 1, rank = 0, place = 0; length <= LONGEST_CODE; length++, bits >>= 1) {
      const count = this.count(length);
      rank = (rank << 1) | (bits & 1);
      if (rank < count) return this.entry(place + rank, length);
      rank -= count;
      place += count;
    }
    return NO_ENTRY;
  }

  /** The table doubles for each further bit: a shorter code is the same whatever follows it. */
  private fillTable(bits: i32): void {
    const table = changetype<usize>(this) + TABLE;
    store<u16>(table, 0);
    for (let length = 1, place = 0, reversed: u32 = 0; length <= bits; length++) {
      memory.copy(table + (1 << length), table, 1 << length);
      for (let left = this.count(length); left > 0; left--) {
        store<u16>(table + (reversed << 1), this.entry(place++, length));
        reversed = nextReversed(reversed, length);
      }
    }
    this.mask = (1 << bits) - 1;
  }

  @inline
  private count(length: i32): i32 {
    return load<u16>(changetype<usize>(this) + (length << 1), COUNTS);
  }

  @inline
  private entry(place: i32, length: i32): u32 {
    return ((<u32>load<u16>(changetype<usize>(this) + (place << 1), SORTED)) << LENGTH_BITS) | length;
  }
}

/** Adds one to an item of an array of u16, and gives what it was. */
function increment(array: usize, index: usize): i32 {
  const before = <i32>load<u16>(array + (index << 1));
  store<u16>(array + (index << 1), before + 1);
  return before;
}

/** Adds one to a number of `length` bits that is written backwards. */
function nextReversed(reversed: u32, length: i32): u32 {
  let bit: u32 = 1 << (length - 1);
  for (; (reversed & bit) != 0; bit >>= 1) reversed ^= bit;
  return reversed | bit;
}
