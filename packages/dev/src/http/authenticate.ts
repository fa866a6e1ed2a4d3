import { createPublicKey, verify } from 'node:crypto';
import type { KeyObject } from 'node:crypto';
import { hashOfMap } from '@dfinity/agent';
import { Principal } from '@dfinity/principal';
import { concatBytes, equalBytes } from '@noble/curves/utils';
import { separator } from '#testing';
import type { Envelope } from './envelope.ts';
import { HttpError } from './http-error.ts';

/** Five minutes, and the half minute that the IC allows for a client's clock. */
const MAX_LIFETIME = 330n * 1_000_000_000n;
const CURVES = ['secp256k1', 'prime256v1'];

/** Throws unless the request is current, and comes from its sender or from a key that may act for it on `canister`. */
export function authenticate(envelope: Envelope, canister: Uint8Array | undefined, now: bigint): void {
  const { content, requestId, sender_pubkey: senderKey, sender_sig: signature } = envelope;
  const delegations = envelope.sender_delegation ?? [];
  const anonymous = Principal.fromUint8Array(content.sender).isAnonymous();
  if (!anonymous || content.request_type === 'call') checkExpiry(content.ingress_expiry, now);
  if (anonymous) {
    if (senderKey ?? signature ?? delegations[0]) refuse('An anonymous request must not be signed.');
    return;
  }

  if (!senderKey || !signature) refuse('The request has no signature.');
  if (!equalBytes(Principal.selfAuthenticating(senderKey).toUint8Array(), content.sender)) {
    refuse('The sender is not the principal of the public key.');
  }
  let key = senderKey;
  for (const { delegation, signature: granted } of delegations) {
    checkSignature(key, 'ic-request-auth-delegation', hashOfMap(delegation), granted, 'a delegation');
    if (delegation.expiration < now) refuseExpired(delegation.expiration, now);
    if (canister && delegation.targets?.every((target) => !equalBytes(target, canister))) {
      refuse("The canister is not among a delegation's targets.");
    }
    key = delegation.pubkey;
  }
  checkSignature(key, 'ic-request', requestId, signature, 'the request');
}

function refuse(reason: string): never {
  throw new HttpError(400, reason);
}

/** In a replica's words, from which the client tells whether the sign-in had expired before its call began. */
function refuseExpired(expiry: bigint, now: bigint): never {
  const shown = (time: bigint): string =>
    new Date(Number(time / 1_000_000n)).toISOString().replace('T', ' ').replace('Z', ' UTC');
  refuse(
    'Invalid delegation expiry: Specified sender delegation has expired:\n' +
      `Provided expiry:    ${shown(expiry)}\nLocal replica time: ${shown(now)}`,
  );
}

function checkExpiry(expiry: bigint, now: bigint): void {
  if (expiry >= now && expiry <= now + MAX_LIFETIME) return;
  // Agents look for the first three words, and then set their clock by the network's.
  refuse(`Invalid request expiry: ${expiry} is not between ${now} and ${now + MAX_LIFETIME}.`);
}

function checkSignature(
  der: Uint8Array,
  domain: string,
  hash: Uint8Array,
  signature: Uint8Array,
  what: string,
): void {
  const key = readKey(der);
  const isEd25519 = key?.asymmetricKeyType === 'ed25519';
  if (!key || !(isEd25519 || CURVES.includes(key.asymmetricKeyDetails?.namedCurve ?? ''))) {
    refuse(
      'The development server takes Ed25519, secp256k1 and P-256 keys, but not Internet Identity or WebAuthn.',
    );
  }
  const message = concatBytes(separator(domain), hash);
  const valid =
    signature.length === 64 &&
    verify(isEd25519 ? null : 'sha256', message, { key, dsaEncoding: 'ieee-p1363' }, signature);
  if (!valid) refuse(`Invalid signature on ${what}.`);
}

function readKey(der: Uint8Array): KeyObject | undefined {
  try {
    return createPublicKey({ key: Buffer.from(der), format: 'der', type: 'spki' });
  } catch {
    return undefined;
  }
}
