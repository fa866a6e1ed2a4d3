// The bits of a zlib stream (RFC 1950), which lie between its header and its checksum.
import { addToMessage, fail, Failure } from '../support/errors';

export const HEADER_BYTES = 2;
export const CHECKSUM_BYTES = 4;
/** No stream is shorter, so a word can always be loaded from it. */
export const WORD_BYTES = 8;

/**
 * Reading past the end gives nonsense, but stays within the stream's memory. So a loop need not look for the end
 * at every step, and asks `isOverrun` when it is done.
 */
@unmanaged
export class Bits {
  start: usize;
  /** The offset of the stream's last word. */
  lastWord: u32;
  /** In bits from `start`. */
  position: u32;
  /** Where the checksum starts, in bits. */
  end: u32;

  /** The next bits, lowest first: 57 or more of them, or all that are left. */
  @inline
  peek(): u64 {
    return bitsAt(this.start, this.lastWord, this.position);
  }

  /** Reads a number of at most 16 bits. */
  take(count: u32): u32 {
    const number = lowBits(this.peek(), count);
    this.position += count;
    return number;
  }

  /** Goes on to the start of a byte, and gives its address. */
  align(): usize {
    this.position = (this.position + 7) & ~7;
    return this.start + (this.position >> 3);
  }

  isOverrun(): bool {
    return this.position > this.end;
  }

  /** Fails. What is read past the end looks like any kind of damage, so that cause comes first. */
  damaged(reason: string): bool {
    return this.isOverrun() ? cutShort() : failForDamage(reason);
  }
}

// prettier-ignore
@inline
export function bitsAt(start: usize, lastWord: u32, position: u32): u64 {
  const offset = min(position >> 3, lastWord);
  return load<u64>(start + offset) >> (position - (offset << 3));
}

// prettier-ignore
@inline
export function lowBits(bits: u64, count: u32): u32 {
  return <u32>bits & ((1 << count) - 1);
}

export function cutShort(): bool {
  return failForDamage('end too early');
}

export function failForDamage(reason: string): bool {
  fail(Failure.MalformedMessage, 'its compressed bytes ');
  addToMessage(reason);
  return false;
}
