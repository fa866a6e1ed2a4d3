/**
 * Carries Candid messages to one canister, as one caller.
 *
 * A call that the IC rejects throws a `Reject`, and only if no copy of it has run. A `CisternError` is passed on as it
 * is. Any other error means that the outcome is unknown.
 */
export interface Transport {
  /** Makes a query call, and gives the reply's bytes. */
  query(method: string, arg: Uint8Array): Promise<Uint8Array>;
  /** Makes a call through consensus, and gives the reply's bytes. The method may be a query. */
  update(method: string, arg: Uint8Array): Promise<Uint8Array>;
}

/** What a transport throws for a reject. Code 6, SYS_UNKNOWN, is an unknown outcome. */
export interface Reject {
  readonly rejectCode: number;
  readonly message: string;
}
