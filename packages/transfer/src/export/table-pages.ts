import { BEGIN, ROLLBACK, type Messenger } from '#client';
import { hasCode } from '#schema';
import { insist } from '../remote/connection.ts';
import type { TableShape } from '../remote/tables.ts';
import { READ_BATCH, type WireCell } from '../remote/wire-rows.ts';

export interface Page {
  readonly rows: readonly WireCell[][];
  /** Where the next page starts. */
  readonly cursor: Uint8Array;
}

/** The rows of a table, a page at a time. */
export interface Pages {
  /** How many states of the table the rows come from. */
  readonly snapshots: number;
  /** What its cursors depend on, besides the table. */
  readonly layout?: readonly unknown[];
  after(start: Uint8Array | undefined): AsyncGenerator<Page>;
}

export const PAGE_ROWS = 10_000;

/** The operation that reads the rows after `cursor`, each with its own cursor as its last cell. */
export function selectPage(table: TableShape, limit: number, cursor: Uint8Array | undefined): object {
  const query = {
    columns: { Columns: table.columns.map(({ name }) => name) },
    eager_relations: [],
    order_by: [],
    limit: { kind: 'uint64', value: BigInt(limit) },
    with_cursor: true,
    after: cursor && { kind: 'blob', value: cursor },
  };
  return { Select: { table: table.name, query } };
}

export const pageOf = (rows: readonly WireCell[][]): Page => ({
  rows: rows.map((row) => row.slice(0, -1)),
  cursor: rows.at(-1)?.at(-1)?.Blob as Uint8Array,
});

/** Reads a table in the order of its key, from one snapshot for as long as the canister keeps it. */
export class TablePages implements Pages {
  snapshots = 0;
  readonly #messenger: Messenger;
  readonly #table: TableShape;
  #transaction: bigint | undefined;
  #limit = PAGE_ROWS;

  constructor(messenger: Messenger, table: TableShape) {
    this.#messenger = messenger;
    this.#table = table;
  }

  async *after(start: Uint8Array | undefined): AsyncGenerator<Page> {
    try {
      // A table that fits one reply needs no transaction, which an anonymous reader could not begin.
      let rows = await this.#read(start);
      if (rows.length === this.#limit && (await this.#begin())) rows = await this.#read(start);
      else this.snapshots++;
      while (rows.length > 0) {
        const page = pageOf(rows);
        yield page;
        if (rows.length < this.#limit) return;
        if (this.#transaction === undefined) this.snapshots++;
        rows = await this.#read(page.cursor);
      }
    } finally {
      // If this fails, the transaction expires.
      if (this.#transaction !== undefined)
        await this.#messenger.call(ROLLBACK, this.#transaction).catch(() => null);
    }
  }

  async #begin(): Promise<boolean> {
    try {
      this.#transaction = await insist(this.#messenger, BEGIN);
      this.snapshots++;
      return true;
    } catch (error) {
      if (this.#transaction === undefined && hasCode(error, 'ACCESS_DENIED')) return false;
      throw error;
    }
  }

  async #read(cursor: Uint8Array | undefined, messenger = this.#messenger): Promise<readonly WireCell[][]> {
    const steps = [{ operation: selectPage(this.#table, this.#limit, cursor) }];
    try {
      return (await messenger.call(READ_BATCH, { steps }, this.#transaction))[0].rows;
    } catch (error) {
      // The node that was asked may not have heard of the transaction yet.
      if (hasCode(error, 'TRANSACTION_NOT_FOUND') && !messenger.byConsensus)
        return this.#read(cursor, messenger.consensus());
      if (hasCode(error, 'REPLY_TOO_LARGE', 'INSTRUCTION_LIMIT') && this.#limit > 1)
        this.#limit = Math.ceil(this.#limit / 4);
      else if (hasCode(error, 'TRANSACTION_ABORTED')) await this.#begin();
      else throw error;
      return this.#read(cursor);
    }
  }
}
