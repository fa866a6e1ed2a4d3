import type { SqlEngine } from '#engine';
import type { TableDef } from '#schema';
import { quote } from '#schema/sql';

/**
 * Generated keys that open transactions have handed out. SQLite's own counter cannot see into their overlays,
 * so while there are any, every insert into the table starts above them.
 */
export class KeyCounters {
  readonly #sql: SqlEngine;
  /** For each table, the first key that each transaction has left free. */
  readonly #free = new Map<TableDef, Map<number, bigint>>();

  constructor(sql: SqlEngine) {
    this.#sql = sql;
  }

  /** For an insert outside transactions: undefined when SQLite may choose. */
  firstKey(table: TableDef): bigint | undefined {
    return this.#free.has(table) ? this.firstKeyFrom(table, this.storedNext(table)) : undefined;
  }

  firstKeyFrom(table: TableDef, floor: bigint): bigint {
    let first = floor;
    for (const free of this.#free.get(table)?.values() ?? []) if (free > first) first = free;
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

  take(transaction: number, table: TableDef, free: bigint): void {
    const byTransaction = this.#free.get(table) ?? new Map<number, bigint>();
    if (free > (byTransaction.get(transaction) ?? 0n)) byTransaction.set(transaction, free);
    this.#free.set(table, byTransaction);
  }

  release(transaction: number): void {
    for (const [table, byTransaction] of this.#free) {
      byTransaction.delete(transaction);
      if (byTransaction.size === 0) this.#free.delete(table);
    }
  }
}
