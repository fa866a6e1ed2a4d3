export interface Decoder {
  /** The number by which the kernel knows it. */
  readonly handle: number;
  /**
   * Reads the call's arguments, or `message`, into fresh slots, and returns their shape: a JSON array in which
   * each operand is a `Slot`, and an absent opt is left out (null in an array). Equal shapes are equal text.
   * Outside operands, a principal is hex, and an integer beyond 2^53 a string of digits.
   *
   * Candid lets an opt of the wrong type read as absent. Here that would drop a filter or a transaction id,
   * so it is MALFORMED_MESSAGE, like any other message that does not fit.
   */
  decode(message?: Uint8Array): string;
}
