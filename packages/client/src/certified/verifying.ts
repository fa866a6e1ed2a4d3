import { invalidQuery, optionsOf } from '#schema';
import type { Transport, Trust } from '../transport.ts';
import type { PrincipalLike } from '../transports/shared.ts';
import { readCertified } from './read.ts';

/** The options of `verifying`. */
export interface VerifyingOptions {
  /** How old a certificate may be: 300 seconds unless given. A node can answer with any state that is this recent. */
  readonly maxAgeSeconds?: number;
  /** For a transport of your own: the canister that it leads to. */
  readonly canisterId?: PrincipalLike;
  /** For a transport of your own: the network's root key, in DER. */
  readonly rootKey?: Uint8Array;
}

const DEFAULT_MAX_AGE_SECONDS = 300;

/**
 * Lets a client make certified reads through a transport. They are verified with the root key of the transport's agent.
 *
 * @example
 * const db = connect(schema, verifying(agentTransport(agent, canisterId)));
 */
export function verifying(transport: Transport, options: VerifyingOptions = {}): Transport {
  optionsOf(undefined, 'verifying', options, ['maxAgeSeconds', 'canisterId', 'rootKey']);
  const own = transport.trust;
  const { maxAgeSeconds = DEFAULT_MAX_AGE_SECONDS, canisterId = own?.canisterId, rootKey } = options;
  if (typeof maxAgeSeconds !== 'number' || !(maxAgeSeconds > 0))
    invalidQuery(undefined, 'maxAgeSeconds must be a number above 0.');
  const key = rootKey ? () => rootKey : own?.rootKey;
  if (!key || typeof canisterId?.toUint8Array !== 'function') {
    invalidQuery(
      undefined,
      'verifying takes an agentTransport. With any other, give it a rootKey, and a Principal as canisterId.',
    );
  }
  const trust: Trust = { ...own, canisterId, rootKey: key };
  return {
    query: (method, arg) => transport.query(method, arg),
    update: (method, arg) => transport.update(method, arg),
    trust,
    readCertified: (read) => readCertified(read, trust, maxAgeSeconds),
  };
}
