const utf8 = new TextEncoder();

/** Writes the primitives of the WebAssembly binary format into a growing buffer. */
export class Writer {
  length = 0;
  private buffer: Uint8Array<ArrayBuffer>;

  constructor(capacity = 64) {
    this.buffer = new Uint8Array(capacity);
  }

  byte(value: number): this {
    this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  bytes(values: ArrayLike<number>): this {
    this.reserve(values.length);
    this.buffer.set(values, this.length);
    this.length += values.length;
    return this;
  }

  /** Appends `source[start..end)`. Most ranges are a few bytes long, where a view costs more than a loop. */
  range(source: Uint8Array, start: number, end: number): this {
    if (end - start > 32) return this.bytes(source.subarray(start, end));
    this.reserve(end - start);
    for (let at = start; at < end; at++) this.buffer[this.length++] = source[at] ?? 0;
    return this;
  }

  unsigned(value: number): this {
    for (; value > 0x7f; value = Math.floor(value / 128)) this.byte((value % 128) | 0x80);
    return this.byte(value);
  }

  /** A signed LEB128 number; `value` is a safe integer. */
  signed(value: number): this {
    while (value > 63 || value < -64) {
      const rest = Math.floor(value / 128);
      this.byte((value - rest * 128) | 0x80);
      value = rest;
    }
    return this.byte(value & 0x7f);
  }

  /** Bytes that follow their length. */
  sized(values: ArrayLike<number>): this {
    return this.unsigned(values.length).bytes(values);
  }

  name(text: string): this {
    return this.sized(utf8.encode(text));
  }

  vector<T>(items: readonly T[], writeItem: (item: T) => unknown): this {
    this.unsigned(items.length);
    for (const item of items) writeItem(item);
    return this;
  }

  /** An opcode with unsigned immediates: `op(Op.call, index)`, `op(Op.i32Load, alignment, offset)`. */
  op(opcode: number, ...immediates: number[]): this {
    if (opcode > 0xffff) this.byte(opcode >>> 16).unsigned(opcode & 0xffff);
    else this.byte(opcode);
    for (const immediate of immediates) this.unsigned(immediate);
    return this;
  }

  /** `i32.const`; values from 2^31 upward wrap, as addresses do. */
  i32(value: number): this {
    return this.byte(0x41).signed(value | 0);
  }

  /** `i64.const` of a safe integer. */
  i64(value: number): this {
    return this.byte(0x42).signed(value);
  }

  finish(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(extra: number): void {
    if (this.length + extra <= this.buffer.length) return;
    const larger = new Uint8Array(Math.max(this.length + extra, this.buffer.length * 2));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
