import type { SqlEngine } from '#engine';
import type { TableDef } from '#schema';
import { quote } from '#schema/sql';

/**
 * Generated keys that open transactions have handed out. SQLite's own counter cannot see into their overlays,
 * so while there are any, every insert into the table starts above them.
 */
export class KeyCounters {
  readonly #sql: SqlEngine;
  /** For each table, the first key that each transaction has left free: for itself, and for other writers. */
  readonly #free = new Map<TableDef, Map<number, { own: bigint; others: bigint }>>();

  constructor(sql: SqlEngine) {
    this.#sql = sql;
  }

  /** For an insert outside transactions: undefined when SQLite may choose. */
  firstKey(table: TableDef): bigint | undefined {
    return this.#free.has(table) ? this.firstKeyFrom(table, this.storedNext(table)) : undefined;
  }

  firstKeyFrom(table: TableDef, floor: bigint, transaction?: number): bigint {
    let first = floor;
    for (const [holder, { own, others }] of this.#free.get(table) ?? []) {
      const free = holder === transaction ? own : others;
      if (free > first) first = free;
    }
    return first;
  }

  /** The key that SQLite would choose, in the database or branch that is current. */
  storedNext(table: TableDef): bigint {
    const [row] = this.#sql.query(
      `SELECT max(0, coalesce((SELECT max(rowid) FROM ${quote(table.storedName)}), 0),
         coalesce((SELECT seq FROM sqlite_sequence WHERE name = ? COLLATE NOCASE), 0))`,
      [table.storedName],
    );
    return BigInt(row?.[0] as number | bigint) + 1n;
  }

  /** Other writers are never sent past `limit`. */
  take(transaction: number, table: TableDef, free: bigint, limit = free): void {
    const byTransaction = this.#free.get(table) ?? new Map<number, { own: bigint; others: bigint }>();
    const { own = 0n, others = 0n } = byTransaction.get(transaction) ?? {};
    const held = free < limit ? free : limit;
    byTransaction.set(transaction, { own: free > own ? free : own, others: held > others ? held : others });
    this.#free.set(table, byTransaction);
  }

  release(transaction: number): void {
    for (const [table, byTransaction] of this.#free) {
      byTransaction.delete(transaction);
      if (byTransaction.size === 0) this.#free.delete(table);
    }
  }
}
