import { BLS12_381_G2_OID, ED25519_OID, hashOfMap, wrapDER } from '@dfinity/agent';
import { lebEncode } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';
import { bls12_381 } from '@noble/curves/bls12-381';
import { ed25519 } from '@noble/curves/ed25519';
import { sha256 } from '@noble/hashes/sha2';
import { concatBytes } from '@noble/hashes/utils';
import { encodeCbor } from './cbor.ts';
import { rootHash, separator, treeOf, type Leaf } from './hash-tree.ts';

const bls = bls12_381.shortSignatures;
const ALL_CANISTERS = [[new Uint8Array(), new Uint8Array(29).fill(0xff)]];

export function wallClock(): bigint {
  return BigInt(Date.now()) * 1_000_000n;
}

/** Signs as a network of one subnet with one node would, with keys that all derive from one seed. */
export class Signer {
  /** DER, as clients take it. */
  readonly rootKey: Uint8Array;
  readonly subnetId: Uint8Array;
  /** What the state tree says under `/subnet` and `/canister_ranges`. */
  readonly subnetLeaves: Leaf[];
  private readonly rootSecret: Uint8Array;
  private readonly nodeSecret: Uint8Array;
  private readonly nodeId: Uint8Array;

  constructor(seed: Uint8Array) {
    // The first byte is set to 1, because a BLS secret key must be below the order of the curve.
    this.rootSecret = sha256(concatBytes(separator('root'), seed)).fill(1, 0, 1);
    this.nodeSecret = sha256(concatBytes(separator('node'), seed));
    this.rootKey = wrapDER(bls.getPublicKey(this.rootSecret).toBytes(), BLS12_381_G2_OID);
    const nodeKey = wrapDER(ed25519.getPublicKey(this.nodeSecret), ED25519_OID);
    this.subnetId = Principal.selfAuthenticating(this.rootKey).toUint8Array();
    this.nodeId = Principal.selfAuthenticating(nodeKey).toUint8Array();
    const ranges = encodeCbor(ALL_CANISTERS);
    this.subnetLeaves = [
      [['subnet', this.subnetId, 'public_key'], this.rootKey],
      [['subnet', this.subnetId, 'canister_ranges'], ranges],
      [['subnet', this.subnetId, 'node', this.nodeId, 'public_key'], nodeKey],
      [['canister_ranges', this.subnetId, new Uint8Array()], ranges],
    ];
  }

  /** A certificate for these leaves and the time. */
  certify(leaves: Leaf[]): Uint8Array {
    const tree = treeOf([...leaves, [['time'], lebEncode(wallClock())]]);
    const message = bls.hash(concatBytes(separator('ic-state-root'), rootHash(tree)));
    return encodeCbor({ tree, signature: bls.sign(message, this.rootSecret).toBytes() });
  }

  /** Adds the node's signature to a query's answer. */
  signQuery(answer: Record<string, unknown>, requestId: Uint8Array): Record<string, unknown> {
    const timestamp = wallClock();
    const hash = hashOfMap({ ...answer, timestamp, request_id: requestId });
    const signature = ed25519.sign(concatBytes(separator('ic-response'), hash), this.nodeSecret);
    return { ...answer, signatures: [{ timestamp, signature, identity: this.nodeId }] };
  }
}
