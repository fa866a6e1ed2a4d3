import { createHash } from 'node:crypto';
import { Principal } from '@dfinity/principal';

/** A principal of `@dfinity/principal` or of `@icp-sdk/core`, or its text. */
export type PrincipalLike =
  | string
  | {
      /** The principal's bytes. */
      toUint8Array(): Uint8Array;
    };

const SELF_AUTHENTICATING = 2;

/** A made-up user for tests. The same name always gives the same principal. */
export function testPrincipal(name: string): Principal {
  return Principal.fromUint8Array(
    Uint8Array.of(...createHash('sha224').update(name).digest(), SELF_AUTHENTICATING),
  );
}

/** Installs, and so controls, a canister when a test names nobody else. */
export const DEFAULT_CONTROLLER = testPrincipal('controller');

export function toPrincipal(principal: PrincipalLike = Principal.anonymous()): Principal {
  return typeof principal === 'string'
    ? Principal.fromText(principal)
    : Principal.fromUint8Array(principal.toUint8Array());
}

const FIRST_LOCAL_ID = 0xffff_ffff_ff90_0001n;

/** The ids that local networks hand out, which no canister on mainnet has. */
export function localCanisterId(index: number): Principal {
  const bytes = Buffer.alloc(10, 1);
  bytes.writeBigUInt64BE(FIRST_LOCAL_ID + BigInt(index));
  return Principal.fromUint8Array(new Uint8Array(bytes));
}
