import { BLS12_381_G2_OID, ED25519_OID, hashOfMap, wrapDER } from '@dfinity/agent';
import { lebEncode } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';
import { bls12_381 } from '@noble/curves/bls12-381';
import { ed25519 } from '@noble/curves/ed25519';
import { sha256 } from '@noble/hashes/sha2';
import { concatBytes, equalBytes } from '@noble/curves/utils';
import { encodeCbor } from './cbor.ts';
import { rootHash, separator, treeOf, type Leaf } from './hash-tree.ts';

const bls = bls12_381.shortSignatures;
const ALL_CANISTERS = [[new Uint8Array(), new Uint8Array(29).fill(0xff)]];

/**
 * Signs as a network of one subnet with one node would, with keys that all derive from one seed. Public keys are slow to
 * derive, and most hosts never sign, so each is made when it is first asked for.
 */
export class Signer {
  /** Nanoseconds since 1970. */
  readonly now: () => bigint;
  readonly #rootSecret: Uint8Array;
  readonly #nodeSecret: Uint8Array;
  #rootKey: Uint8Array | undefined;
  #nodeKey: Uint8Array | undefined;
  #last: { root: Uint8Array; signature: Uint8Array } | undefined;

  constructor(seed: Uint8Array, now: () => bigint) {
    // The first byte is set to 1, because a BLS secret key must be below the order of the curve.
    this.#rootSecret = sha256(concatBytes(separator('root'), seed)).fill(1, 0, 1);
    this.#nodeSecret = sha256(concatBytes(separator('node'), seed));
    this.now = now;
  }

  /** DER, as clients take it. */
  get rootKey(): Uint8Array {
    return (this.#rootKey ??= wrapDER(bls.getPublicKey(this.#rootSecret).toBytes(), BLS12_381_G2_OID));
  }

  get subnetId(): Uint8Array {
    return Principal.selfAuthenticating(this.rootKey).toUint8Array();
  }

  /** What the state tree says under `/subnet` and `/canister_ranges`. */
  get subnetLeaves(): Leaf[] {
    const { subnetId } = this;
    const ranges = encodeCbor(ALL_CANISTERS);
    return [
      [['subnet', subnetId, 'public_key'], this.rootKey],
      [['subnet', subnetId, 'canister_ranges'], ranges],
      [['subnet', subnetId, 'node', this.#nodeId(), 'public_key'], this.#nodePublicKey()],
      [['canister_ranges', subnetId, new Uint8Array()], ranges],
    ];
  }

  /** A certificate for these leaves and the time. */
  certify(leaves: Leaf[]): Uint8Array {
    const tree = treeOf([...leaves, [['time'], lebEncode(this.now())]]);
    return encodeCbor({ tree, signature: this.#sign(rootHash(tree)) });
  }

  /** What `ic0.data_certificate` gives a canister's query. */
  certifyData(canister: Principal, data: Uint8Array): Uint8Array {
    return this.certify([[['canister', canister.toUint8Array(), 'certified_data'], data]]);
  }

  /** Adds the node's signature to a query's answer. */
  signQuery(answer: Record<string, unknown>, requestId: Uint8Array): Record<string, unknown> {
    const timestamp = this.now();
    const hash = hashOfMap({ ...answer, timestamp, request_id: requestId });
    const signature = ed25519.sign(concatBytes(separator('ic-response'), hash), this.#nodeSecret);
    return { ...answer, signatures: [{ timestamp, signature, identity: this.#nodeId() }] };
  }

  /** While the clock stands still, reads of unchanged data share one signature. */
  #sign(root: Uint8Array): Uint8Array {
    if (!this.#last || !equalBytes(this.#last.root, root)) {
      const message = bls.hash(concatBytes(separator('ic-state-root'), root));
      this.#last = { root, signature: bls.sign(message, this.#rootSecret).toBytes() };
    }
    return this.#last.signature;
  }

  #nodePublicKey(): Uint8Array {
    return (this.#nodeKey ??= wrapDER(ed25519.getPublicKey(this.#nodeSecret), ED25519_OID));
  }

  #nodeId(): Uint8Array {
    return Principal.selfAuthenticating(this.#nodePublicKey()).toUint8Array();
  }
}
