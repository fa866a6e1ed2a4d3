import { Certificate, lookupResultToBuffer } from '@icp-sdk/core/agent';
import { Principal } from '@icp-sdk/core/principal';
import { invalidQuery, messageOf } from '#schema';
import type { Trust } from '../transport.ts';
import { invalidProof } from './witness.ts';

const NANOSECONDS_PER_MILLISECOND = 1_000_000n;
/** How far a certificate may be ahead of this machine's clock. */
const MOST_SECONDS_AHEAD = 300;

/** The certified data of the trusted canister, if the IC has signed this certificate, and lately. */
export async function certifiedData(
  bytes: Uint8Array,
  trust: Trust,
  maxAgeSeconds: number,
): Promise<Uint8Array> {
  const rootKey =
    trust.rootKey() ?? invalidQuery(undefined, 'The agent has no root key yet. Await its fetchRootKey().');
  const canisterId = Principal.fromUint8Array(trust.canisterId.toUint8Array());
  let data: Uint8Array | undefined;
  let time: Uint8Array | undefined;
  try {
    // The agent checks the signature, the delegation with its age, and the subnet's ranges of canisters.
    const certificate = await Certificate.create({
      certificate: bytes,
      rootKey,
      principal: { canisterId },
      maxAgeInMinutes: Infinity,
      disableTimeVerification: trust.now !== undefined,
    });
    data = lookupResultToBuffer(
      certificate.lookup_path(['canister', canisterId.toUint8Array(), 'certified_data']),
    );
    time = lookupResultToBuffer(certificate.lookup_path(['time']));
  } catch (error) {
    invalidProof(`its certificate is not valid (${messageOf(error).trim()})`, error);
  }
  if (!data || !time) return invalidProof(`its certificate is not for the canister ${canisterId.toText()}`);

  const nanoseconds = time.reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 0x7f), 0n);
  const age = ((trust.now?.() ?? Date.now()) - Number(nanoseconds / NANOSECONDS_PER_MILLISECOND)) / 1000;
  if (age > maxAgeSeconds || age < -MOST_SECONDS_AHEAD) {
    const when = `${Math.ceil(Math.abs(age))} seconds ${age > 0 ? 'old' : 'in the future'}`;
    invalidProof(`its certificate is ${when}, or this machine's clock is wrong`);
  }
  return data;
}
