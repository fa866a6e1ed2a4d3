import type { Reject } from '../transport.ts';

/** A `Principal`, from @dfinity/principal or from @icp-sdk/core. */
export interface PrincipalLike {
  toText(): string;
  toUint8Array(): Uint8Array;
}

export function rejection(rejectCode: number, message: string, cause?: unknown): Error & Reject {
  return Object.assign(new Error(message, { cause }), { rejectCode });
}
