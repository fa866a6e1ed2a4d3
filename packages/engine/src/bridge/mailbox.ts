import {
  BIGINTS_OFFSET,
  FLOATS_OFFSET,
  INTS_OFFSET,
  MAILBOX_BYTES,
  OPCODE_OFFSET,
} from '../shared/mailbox.ts';
import type { Bridge } from './bridge.ts';

/** A canister's mailbox introduces itself to the kernel with this size, and this number in `control[1]`. */
export const INTRODUCTION = { bytes: 65536, magic: 0x4d41494c };

export interface Mailbox extends Pick<Bridge, 'ints' | 'floats' | 'bigints'> {
  /** The operation, then its result. */
  readonly control: Int32Array;
}

export function mailboxIn(buffer: ArrayBuffer): Mailbox {
  return {
    control: new Int32Array(buffer, OPCODE_OFFSET, 2),
    ints: new Int32Array(buffer, INTS_OFFSET, (FLOATS_OFFSET - INTS_OFFSET) / 4),
    floats: new Float64Array(buffer, FLOATS_OFFSET, (BIGINTS_OFFSET - FLOATS_OFFSET) / 8),
    bigints: new BigInt64Array(buffer, BIGINTS_OFFSET, (MAILBOX_BYTES - BIGINTS_OFFSET) / 8),
  };
}
