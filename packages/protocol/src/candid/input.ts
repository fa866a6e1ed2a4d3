import { failure, type CisternError } from '#schema';

const NOT_ASCII = /[\x80-\xff]/;
const MAX_ARGUMENTS = 8192;
/** Some values take no bytes, so a short message could hold more than anyone can read. */
const SPARE_VALUES = 1_000_000;
const VALUES_PER_BYTE = 8;

declare const escape: (text: string) => string;

export function malformed(cause: string): CisternError {
  return failure('MALFORMED_MESSAGE', `The Candid message cannot be read: ${cause}.`);
}

/** One character a byte, with no loop in JavaScript. */
export function latin1(bytes: Uint8Array): string {
  if (bytes.length <= MAX_ARGUMENTS) return String.fromCharCode.apply(null, bytes as unknown as number[]);
  let text = '';
  for (let at = 0; at < bytes.length; at += MAX_ARGUMENTS) {
    text += latin1(bytes.subarray(at, at + MAX_ARGUMENTS));
  }
  return text;
}

/** A message that is being read. */
export class Input {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  at = 0;
  private valuesLeft: number;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.valuesLeft = SPARE_VALUES + VALUES_PER_BYTE * bytes.length;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Passes over some bytes, and gives their offset. */
  take(size: number): number {
    const at = this.at;
    if ((this.at = at + size) > this.bytes.length) throw malformed('it ends too soon');
    return at;
  }

  byte(): number {
    const value = this.bytes[this.at++];
    if (value === undefined) throw malformed('it ends too soon');
    return value;
  }

  flag(): boolean {
    const value = this.byte();
    if (value > 1) throw malformed('a flag is neither 0 nor 1');
    return value === 1;
  }

  /** LEB128, below 2^32. */
  count(): number {
    const first = this.bytes[this.at];
    if (first !== undefined && first < 128) {
      this.at++;
      return first;
    }
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128 && value < 2 ** 32) return value;
    }
    throw malformed('a length or an index is too large');
  }

  /** Counts values whose number the message chooses. */
  spend(values: number): void {
    if ((this.valuesLeft -= values) < 0) throw malformed('it claims more values than it can hold');
  }

  /** The length of a vector. */
  length(): number {
    const length = this.count();
    this.spend(length);
    return length;
  }

  /** It goes by way of text, since adding to a bigint byte by byte takes time as the square of its length. */
  integer(signed: boolean): bigint {
    for (let bits = ''; ;) {
      const byte = this.byte();
      bits = (byte | 128).toString(2).slice(1) + bits;
      if (byte < 128) return BigInt(`0b${bits}`) - (signed && byte > 63 ? 1n << BigInt(bits.length) : 0n);
    }
  }

  /** A view of the message. */
  blob(): Uint8Array {
    const at = this.take(this.count());
    return this.bytes.subarray(at, this.at);
  }

  text(): string {
    const text = latin1(this.blob());
    if (!NOT_ASCII.test(text)) return text;
    try {
      return decodeURIComponent(escape(text));
    } catch {
      throw malformed('a text is not UTF-8');
    }
  }
}
