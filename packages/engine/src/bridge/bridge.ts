/**
 * The one way that TypeScript calls the kernel, in a canister and in Node alike. Put arguments in the registers,
 * call with an opcode (they are listed in shared/), then read its result, the registers and its output.
 * kernel/mailbox.ts is the other side.
 */
export interface Bridge {
  /** 16 registers. Like the others, they go both ways and keep their values until one side writes them. */
  readonly ints: Int32Array;
  /** 4 registers. */
  readonly floats: Float64Array;
  /** 4 registers. */
  readonly bigints: BigInt64Array;
  call(operation: number): number;
  /** The kernel sees UTF-8, in which a lone surrogate has become U+FFFD. Input takes no room in the engine's heap. */
  callWithText(operation: number, text: string): number;
  callWithBytes(operation: number, bytes: Uint8Array): number;
  /** The output of the last call, read as UTF-8, in which a malformed sequence becomes U+FFFD. */
  takeText(): string;
  /** A copy of the output of the last call. */
  takeBytes(): Uint8Array;
}
