/**
 * Carries Candid messages to one canister, as one caller.
 *
 * A call that the IC rejects throws a `Reject`. Any other error means that the outcome is unknown.
 */
export interface Transport {
  query(method: string, arg: Uint8Array): Promise<Uint8Array>;
  /** A replicated call, which a query method takes too. */
  update(method: string, arg: Uint8Array): Promise<Uint8Array>;
}

/** What a transport throws for a reject. Code 6, SYS_UNKNOWN, is an unknown outcome. */
export interface Reject {
  readonly rejectCode: number;
  readonly message: string;
}
