import type { Bridge } from './bridge.ts';

/** The layout is that of kernel/mailbox.ts. */
export const MAILBOX_BYTES = 144;

/** In `control[0]`: the operation asked for. Any other value than this one arms the canister's shims. */
export const IDLE = 0;
/** Arms the shims that hand output to JavaScript. */
export const TAKE_OUTPUT = -1;

/** A canister's mailbox introduces itself to the kernel with this size, and this number in `control[1]`. */
export const INTRODUCTION = { bytes: 65536, magic: 0x4d41494c };

export interface Mailbox extends Pick<Bridge, 'ints' | 'floats' | 'bigints'> {
  /** The operation, then its result. */
  readonly control: Int32Array;
}

export function mailboxIn(buffer: ArrayBuffer): Mailbox {
  return {
    control: new Int32Array(buffer, 0, 2),
    ints: new Int32Array(buffer, 16, 16),
    floats: new Float64Array(buffer, 80, 4),
    bigints: new BigInt64Array(buffer, 112, 4),
  };
}
