import type { Principal } from '@dfinity/principal';
import type { Signer } from '../certificates/signer.ts';

/** What all canisters of a host share, and can observe. */
export interface Subnet {
  /** Nanoseconds since 1970. */
  time: bigint;
  readonly pageCharges: boolean;
  /** It holds the root key, and makes a query's data certificate. */
  signer: Signer;
  onLog?: (message: string, canister: Principal) => void;
}
