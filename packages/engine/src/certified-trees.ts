import type { Bridge } from './bridge/bridge.ts';
import { FAILED, takeError } from './kernel-error.ts';
import {
  ADD_ROWS,
  ADD_TREE,
  CATCH_UP,
  FOLLOW_LOG,
  PLACE_BESIDE,
  PROVE,
  RESUME_TREE,
  SET_PROOF_HEADER,
  TABLES_HASH,
} from './shared/certified.ts';
import type { TreeField } from './shared/payload-fields.ts';
import { callWithPayload, type Field, type Fields, type Payload } from './values/payload.ts';

/** A certified table, as kernel/certified/tables.ts keeps it. Each statement's result starts with all its columns. */
export interface TreeSpec {
  readonly name: string;
  /** The text that is certified beside the rows. */
  readonly columns: string;
  readonly typeCodes: readonly number[];
  /** The places of the key's columns. */
  readonly key: readonly number[];
  readonly tree: number;
  /** Gives the row whose key is its parameters. */
  readonly lookupSql: string;
  /** For each entry of the log after `?1`: the row as it is now or NULLs, the entry's `seq`, and its key. */
  readonly changesSql: string;
}

/** The hash trees of certified tables. A table is known by its place among those added. Only a canister has them. */
export class CertifiedTrees {
  readonly #bridge: Bridge;

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
  }

  /** Tables must come in the order of their names. */
  add({ name, columns, typeCodes, key, tree, lookupSql, changesSql }: TreeSpec): void {
    const payload: Payload = [
      typeCodes.length as Field<TreeField.Columns>,
      key.length as Field<TreeField.KeyColumns>,
      tree as Field<TreeField.Number>,
    ] satisfies Fields<TreeField.End>;
    payload.push(name, columns, ...typeCodes, ...key, lookupSql, changesSql);
    this.#send(ADD_TREE, payload);
  }

  /** Forgets what is known of a stored tree. The next commit certifies it as it then is. */
  resume(table: number, nextNode: number): void {
    this.#send(RESUME_TREE, [table, nextNode]);
  }

  /** Takes in what the log has of a table after `seq`. */
  catchUp(table: number, seq: number): void {
    this.#send(CATCH_UP, [table, seq]);
  }

  /** From the log's present end on, each commit brings its entries into the trees. */
  follow(): void {
    this.#send(FOLLOW_LOG, []);
  }

  /** Takes in up to `most` rows of a query, moves the position of the build or ends it, and returns the count. */
  addRows(table: number, most: number, sql: string): number {
    return this.#send(ADD_ROWS, [table, most, sql]);
  }

  /** Sets, once, the bytes of a reply that come before its certificate. */
  setProofHeader(bytes: Uint8Array): void {
    this.#checked(this.#bridge.callWithBytes(SET_PROOF_HEADER, bytes));
  }

  /** Writes the reply to the current request, for `reply.send`. */
  prove(table: number): void {
    this.#bridge.ints[0] = table;
    this.#checked(this.#bridge.call(PROVE));
  }

  /** Puts a tree with this hash on the left of the tables, in the certified data. */
  placeBeside(hash: Uint8Array): void {
    this.#checked(this.#bridge.callWithBytes(PLACE_BESIDE, hash));
  }

  /** The hash of the tables' side. */
  hash(): Uint8Array {
    this.#bridge.call(TABLES_HASH);
    return this.#bridge.takeBytes();
  }

  #send(operation: number, payload: Payload): number {
    return this.#checked(callWithPayload(this.#bridge, operation, payload));
  }

  #checked(result: number): number {
    if (result === FAILED) throw takeError(this.#bridge);
    return result;
  }
}
