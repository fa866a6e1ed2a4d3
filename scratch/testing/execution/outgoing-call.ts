/** A callback's argument. It is a bigint in a module with a 64-bit memory. */
export type Environment = number | bigint;

/** A place in the canister's table, with the argument that the function there expects. */
export interface Closure {
  index: number;
  environment: Environment;
}

/** A call that a canister makes. */
export interface OutgoingCall {
  callee: Uint8Array;
  method: string;
  arg: Uint8Array;
  cycles: bigint;
  /** Set for a bounded wait. */
  timeoutSeconds?: number;
  onReply: Closure;
  onReject: Closure;
  onCleanup?: Closure;
}
