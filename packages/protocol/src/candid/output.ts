import { failure } from '#schema';

// In a canister TextEncoder costs as much as copying this many characters one by one.
const SHORT_TEXT = 200;
const LONE_SURROGATE = /\p{Surrogate}/u;

declare const unescape: (text: string) => string;

/** A growing message. */
export class Output {
  bytes = new Uint8Array(256);
  view = new DataView(this.bytes.buffer);
  length = 0;

  /**
   * Adds `size` bytes to the message, and returns their offset. Growing replaces `bytes` and `view`, so read them
   * afterwards.
   */
  claim(size: number): number {
    const at = this.length;
    this.length = at + size;
    if (this.length > this.bytes.length) {
      const bytes = new Uint8Array(this.length * 2);
      bytes.set(this.bytes);
      this.bytes = bytes;
      this.view = new DataView(bytes.buffer);
    }
    return at;
  }

  byte(value: number): void {
    const at = this.length < this.bytes.length ? this.length++ : this.claim(1);
    this.bytes[at] = value;
  }

  raw(bytes: ArrayLike<number>): void {
    const at = this.claim(bytes.length);
    this.bytes.set(bytes, at);
  }

  /** LEB128, below 2^32. */
  count(value: number): void {
    for (; value > 127; value >>>= 7) this.byte(value | 128);
    this.byte(value);
  }

  nat(value: bigint): void {
    for (; value > 127n; value >>= 7n) this.byte(Number(value & 127n) | 128);
    this.byte(Number(value));
  }

  int(value: bigint): void {
    for (; value > 63n || value < -64n; value >>= 7n) this.byte(Number(value & 127n) | 128);
    this.byte(Number(value & 127n));
  }

  blob(bytes: ArrayLike<number>): void {
    this.count(bytes.length);
    this.raw(bytes);
  }

  text(text: string): void {
    const start = this.length;
    if (text.length <= SHORT_TEXT && this.narrowText(text) < 128) return;
    this.length = start;
    if (LONE_SURROGATE.test(text)) {
      throw failure('INVALID_VALUE', 'A text holds half of a surrogate pair, which UTF-8 cannot carry.');
    }
    if (text.length > SHORT_TEXT) this.blob(new TextEncoder().encode(text));
    else this.narrowText(unescape(encodeURIComponent(text)));
  }

  /** Writes each character as one byte. Returns the OR of their codes, which shows whether all were ASCII. */
  private narrowText(text: string): number {
    const size = text.length;
    this.count(size);
    const start = this.claim(size);
    const bytes = this.bytes;
    let bits = 0;
    for (let at = 0; at < size; at++) bits |= bytes[start + at] = text.charCodeAt(at);
    return bits;
  }

  finish(): Uint8Array {
    return this.bytes.slice(0, this.length);
  }
}
