import type { Reject } from '../transport.ts';

/** A `Principal`, from @dfinity/principal or from @icp-sdk/core. */
export interface PrincipalLike {
  /** The principal as it is written. */
  toText(): string;
  /** The principal's bytes. */
  toUint8Array(): Uint8Array;
}

export function rejection(rejectCode: number, message: string, cause?: unknown): Error & Reject {
  return Object.assign(new Error(message, { cause }), { rejectCode });
}
