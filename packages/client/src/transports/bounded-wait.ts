// Azle 0.33 cannot ask the IC for a bounded wait. So the client appends the timeout to the method's name, and
// `cistern build` puts a shim in the canister that takes it off again and makes the request.

/** A suffix is the seconds in digits of 6 bits, the lowest first, then the mark, which ends no real method's name. */
export const TIMEOUT_SUFFIX = { digits: 3, digitBits: 6, mark: 0x01 } as const;

/** Defined by the build that adds the shim. */
declare const CISTERN_BOUNDED_WAITS: true | undefined;

export const hasBoundedWaits = (): boolean => typeof CISTERN_BOUNDED_WAITS !== 'undefined';

export function timeoutSuffix(seconds: number): string {
  const { digits, digitBits, mark } = TIMEOUT_SUFFIX;
  const base = 2 ** digitBits;
  const whole = Math.min(Math.ceil(seconds), base ** digits - 1);
  // Adding the base keeps each digit clear of the control characters, and leaves its low bits as they are.
  const codes = Array.from({ length: digits }, (_, place) => base + ((whole >> (place * digitBits)) % base));
  return String.fromCharCode(...codes, mark);
}
