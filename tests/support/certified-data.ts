import { internal } from '../../packages/testing/src/internal.ts';

export const certifiedDataOf = (canister) => canister[internal].state.certifiedData;

/** Signing and verifying take far longer than a proof does. Tests that make thousands read the certified data directly. */
export function withoutSignatures(host) {
  host[internal].subnet.signer = { certifyData: () => new Uint8Array() };
}
