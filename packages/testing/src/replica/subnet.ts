import type { Principal } from '@dfinity/principal';

/** What all canisters of a host share, and can observe. */
export interface Subnet {
  /** Nanoseconds since 1970. */
  time: bigint;
  readonly pageCharges: boolean;
  id: Uint8Array;
  rootKey: Uint8Array;
  /** Makes a query's data certificate. Only a host that has a root key can. */
  certify?: (canister: Principal, certifiedData: Uint8Array) => Uint8Array;
  onLog?: (message: string, canister: Principal) => void;
}
