/** The bytes are not a WebAssembly module that this library can read. */
export class WasmFormatError extends Error {
  override readonly name = 'WasmFormatError';
}

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Reads the primitives of the WebAssembly binary format. Byte ranges are views, not copies. */
export class Reader {
  position = 0;

  constructor(readonly source: Uint8Array) {}

  get done(): boolean {
    return this.position >= this.source.length;
  }

  byte(): number {
    const value = this.source[this.position++];
    if (value === undefined) throw new WasmFormatError('The module ends too early.');
    return value;
  }

  /** An unsigned LEB128 number, exact up to 2^53. */
  unsigned(): number {
    let byte = this.byte();
    let value = byte & 0x7f;
    for (let scale = 128; byte & 0x80; scale *= 128) {
      byte = this.byte();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  /** A signed LEB128 number, exact for up to 49 bits. */
  signed(): number {
    let value = 0;
    let scale = 1;
    let byte: number;
    do {
      byte = this.byte();
      value += (byte & 0x7f) * scale;
      scale *= 128;
    } while (byte & 0x80);
    return byte & 0x40 ? value - scale : value;
  }

  bytes(length: number): Uint8Array {
    const end = this.position + length;
    if (end > this.source.length) throw new WasmFormatError('The module ends too early.');
    const view = this.source.subarray(this.position, end);
    this.position = end;
    return view;
  }

  /** Bytes that follow their length. */
  sized(): Uint8Array {
    return this.bytes(this.unsigned());
  }

  rest(): Uint8Array {
    return this.bytes(this.source.length - this.position);
  }

  name(): string {
    return utf8.decode(this.sized());
  }

  vector<T>(readItem: (reader: Reader) => T): T[] {
    const items: T[] = [];
    for (let left = this.unsigned(); left > 0; left--) items.push(readItem(this));
    return items;
  }
}
