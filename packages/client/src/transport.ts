import type { Request } from '#query';
import type { TableDef } from '#schema';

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
  /** @internal */
  readonly trust?: Trust;
  /** @internal Only a transport that verifies has it, so that other bundles lack the code. */
  readCertified?(read: CertifiedRead): Promise<unknown>;
}

/** What a transport throws for a reject. Code 6, SYS_UNKNOWN, is an unknown outcome. */
export interface Reject {
  readonly rejectCode: number;
  readonly message: string;
}

/** @internal What a certificate that comes through a transport is held to. */
export interface Trust {
  readonly canisterId: { toUint8Array(): Uint8Array };
  /** In DER. An agent may not have fetched it yet. */
  readonly rootKey: () => Uint8Array | null | undefined;
  /** Milliseconds since 1970, on a network whose clock is not the real one. */
  readonly now?: () => number;
}

/** @internal A `get` or a `select` with `certified`. */
export interface CertifiedRead {
  readonly table: TableDef;
  readonly request: Request;
  /** The call's other options. */
  readonly options: object;
  /** The one that the client was given, which may wrap the one that verifies. */
  readonly transport: Transport;
  readonly resends: number;
  /** It comes from `connectShards`, which knows what one shard's proof is worth. */
  readonly isRouted?: boolean;
}
