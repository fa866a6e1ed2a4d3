// A canister's TextEncoder and TextDecoder, as https://encoding.spec.whatwg.org has them. It is bundled into canisters,
// so it imports no Node module.

/** The linker defines these two (linker/src/native-utf8.ts). */
declare const _cisternEncodeUtf8: (wellFormed: string) => ArrayBuffer;
declare const _cisternDecodeUtf8: (
  buffer: ArrayBufferLike,
  start: number,
  end: number,
  isFatal: boolean,
) => string | undefined;

/** QuickJS has this method of ES2024, which replaces lone surrogates. */
type ModernString = string & { toWellFormed(): string };
type Bytes = ArrayBufferLike | ArrayBufferView;
type Options = Readonly<Record<string, unknown>> | null | undefined;

interface OtherDecoder {
  readonly encoding: string;
  decode(bytes: Uint8Array, options: Options): string;
}

/** Azle's own classes, which are written in JavaScript. They serve every encoding but UTF-8. */
interface OtherCodecs {
  TextDecoder: new (label: string, options: Options) => OtherDecoder;
  TextEncoder: new (label: unknown, options: Options) => TextEncoder;
}

const UTF8_LABEL = /^[\t\n\f\r ]*(utf-?8|unicode-1-1-utf-8|unicode11utf8|(x-)?unicode20utf8)[\t\n\f\r ]*$/i;
const BYTE_ORDER_MARK = 0xfeff;
const NO_BYTES: Uint8Array = new Uint8Array();

let otherCodecs: () => OtherCodecs;

/** They are loaded only if they are needed. */
export function findOtherCodecsWith(load: () => OtherCodecs): void {
  otherCodecs = load;
}

export class TextEncoder {
  constructor(label?: unknown, options?: Options) {
    if (options?.NONSTANDARD_allowLegacyEncoding) return new (otherCodecs().TextEncoder)(label, options);
  }

  get encoding(): string {
    return 'utf-8';
  }

  get [Symbol.toStringTag](): string {
    return 'TextEncoder';
  }

  encode(text: unknown = ''): Uint8Array {
    return encode(stringOf(text));
  }

  encodeInto(text: unknown, destination: Uint8Array): { read: number; written: number } {
    if (!(destination instanceof Uint8Array)) throw new TypeError('The destination must be a Uint8Array.');
    // Each code unit takes a byte or more, so no more of them can fit.
    const source = stringOf(text).slice(0, destination.length);
    const bytes = encode(source);
    let written = Math.min(bytes.length, destination.length);
    while (isContinuation(bytes[written])) written--;
    if (written > 0) destination.set(bytes.subarray(0, written));
    const read = written === bytes.length ? source : _cisternDecodeUtf8(bytes.buffer, 0, written, false);
    return { read: read?.length ?? 0, written };
  }
}

export class TextDecoder {
  readonly #isFatal: boolean;
  readonly #ignoresBom: boolean;
  readonly #other: OtherDecoder | undefined;
  /** The start of a character whose rest the stream has yet to bring. */
  #held = NO_BYTES;
  #isAtStart = true;

  constructor(label: unknown = 'utf8', options?: Options) {
    if (options !== undefined) checkOptions(options);
    this.#isFatal = !!options?.fatal;
    this.#ignoresBom = !!options?.ignoreBOM;
    if (label === 'utf8' || label === 'utf-8') return;
    const name = stringOf(label);
    if (UTF8_LABEL.test(name)) return;
    this.#other = new (otherCodecs().TextDecoder)(name, options ?? undefined);
    // Azle's class trims more kinds of space from a label than the standard does.
    if (this.#other.encoding === 'utf-8') throw new RangeError(`Unknown encoding: ${name}`);
  }

  get encoding(): string {
    return this.#other?.encoding ?? 'utf-8';
  }

  get fatal(): boolean {
    return this.#isFatal;
  }

  get ignoreBOM(): boolean {
    return this.#ignoresBom;
  }

  get [Symbol.toStringTag](): string {
    return 'TextDecoder';
  }

  decode(input: Bytes = NO_BYTES, options?: Options): string {
    let bytes = input instanceof Uint8Array ? input : bytesOf(input);
    if (options !== undefined) checkOptions(options);
    if (this.#other) return this.#other.decode(bytes, options ?? undefined);

    const isStream = !!options?.stream;
    if (this.#held !== NO_BYTES) bytes = joined(this.#held, bytes);
    const { byteOffset, length } = bytes;
    const end = isStream ? length - unfinishedBytes(bytes) : length;
    const text =
      end === 0 ? '' : _cisternDecodeUtf8(bytes.buffer, byteOffset, byteOffset + end, this.#isFatal);

    const wasAtStart = this.#isAtStart;
    this.#isAtStart = !isStream || (wasAtStart && !text);
    this.#held = end < length && text !== undefined ? new Uint8Array(bytes.subarray(end)) : NO_BYTES;
    if (text === undefined) throw new TypeError('The encoded data was not valid for encoding utf-8');
    return wasAtStart && !this.#ignoresBom && text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text;
  }
}

/** Unlike `String`, this refuses a symbol. */
const stringOf = (value: unknown): string => (typeof value === 'string' ? value : ''.concat(value as string));

const encode = (text: string): Uint8Array =>
  new Uint8Array(_cisternEncodeUtf8((text as ModernString).toWellFormed()));

const isContinuation = (byte = 0): boolean => (byte & 0xc0) === 0x80;

function checkOptions(options: unknown): void {
  if (typeof options !== 'object' && typeof options !== 'function')
    throw new TypeError('The options must be an object.');
}

function bytesOf(input: unknown): Uint8Array {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (input instanceof ArrayBuffer || input instanceof SharedArrayBuffer)
    return input.byteLength === 0 ? NO_BYTES : new Uint8Array(input);
  throw new TypeError('The input must be an ArrayBuffer or a view of one, such as a Uint8Array.');
}

function joined(first: Uint8Array, second: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(first.length + second.length);
  bytes.set(first);
  bytes.set(second, first.length);
  return bytes;
}

/** How many of the last bytes begin a character that more bytes could still make valid. */
function unfinishedBytes(bytes: Uint8Array): number {
  let count = 1;
  while (count < 3 && isContinuation(bytes[bytes.length - count])) count++;
  const lead = bytes[bytes.length - count] ?? 0;
  const needed = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || lead > 0xf4 || count >= needed) return 0;
  if (count === 1) return count;
  // These bounds rule out overlong forms, surrogates, and code points past U+10FFFF.
  const second = bytes[bytes.length - count + 1] ?? 0;
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  return second >= lowest && second <= highest ? count : 0;
}
