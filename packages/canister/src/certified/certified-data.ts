// The IC certifies one hash for a canister. It is the root of a hash tree whose two sides belong to HTTP and to the
// certified tables. A canister with neither never runs this module, and its application may set the hash itself.
import { failure } from '#schema';
import { ic } from '../ic.ts';

/** A hash tree in the IC's form: its CBOR, without the tag that starts a whole message, and its root hash. */
export interface Subtree {
  readonly cbor: Uint8Array;
  readonly hash: Uint8Array;
}

/** The certified tables' side. While there is one, it sets the certified data. */
export interface RowsSide {
  /** Puts a tree with this hash on the left of the rows, from now on. */
  placeBeside(hash: Uint8Array): void;
  /** The hash of the rows' side, as it is now. */
  hash(): Uint8Array;
}

const SELF_DESCRIBED = [0xd9, 0xd9, 0xf7];
const FORK = [0x83, 1];
const PRUNED = [0x82, 4, 0x58, 32];

let http: Subtree | undefined;
let rows: RowsSide | undefined;
let setData: ((data: Uint8Array) => void) | undefined;

/** Certifies HTTP's constant subtree, which includes its label `http_expr`. Call it at init and at every upgrade. */
export function certifyHttp(subtree: Subtree): void {
  const set = takeOver();
  http = subtree;
  if (rows) rows.placeBeside(subtree.hash);
  else set(subtree.hash);
}

/** Adds the certified tables, before or after HTTP. */
export function certifyRows(side: RowsSide): void {
  takeOver();
  rows = side;
  if (http) side.placeBeside(http.hash);
}

/** The `tree` of an `IC-Certificate` header: HTTP's subtree in full, with the rows pruned. It changes when they do. */
export function httpWitness(): Uint8Array {
  if (!http) throw new Error('certifyHttp has not been called.');
  const parts = rows ? [SELF_DESCRIBED, FORK, http.cbor, PRUNED, rows.hash()] : [SELF_DESCRIBED, http.cbor];
  const witness = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    witness.set(part, at);
    at += part.length;
  }
  return witness;
}

/** An application that set the data too would make every proof fail, far from the cause. So its call fails instead. */
function takeOver(): (data: Uint8Array) => void {
  if (setData) return setData;
  setData = ic().certifiedDataSet;
  ic().certifiedDataSet = () => {
    throw failure(
      'INVALID_SCHEMA',
      'certifiedDataSet cannot be used in a canister that has certified tables or serves HTTP: Cistern sets its certified data. Keep the value in a certified table.',
    );
  };
  return setData;
}
