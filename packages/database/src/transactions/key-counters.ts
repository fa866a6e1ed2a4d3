import type { KeyCounter, TransactionRecords } from '#engine';
import type { TableDef } from '#schema';
import { quote } from '#schema/sql';
import { stringLiteral } from '../plan/sql/text.ts';

/** What the kernel knows a table by, when it keeps writers from the keys that open transactions have handed out. */
export function counterOf(records: TransactionRecords, { storedName }: TableDef): KeyCounter {
  const sequence = `SELECT seq FROM sqlite_sequence WHERE name = ${stringLiteral(storedName)} COLLATE NOCASE`;
  return records.counter(
    `SELECT max(0, coalesce((SELECT max(rowid) FROM ${quote(storedName)}), 0), CAST(coalesce((${sequence}), 0) AS INTEGER))`,
  );
}

/** Generated keys that open transactions have handed out. While there are any, every insert starts above them. */
export class KeyCounters {
  readonly #records: TransactionRecords;
  /** The tables that a transaction may have inserted into. */
  readonly #counters = new Map<TableDef, KeyCounter>();

  constructor(records: TransactionRecords) {
    this.#records = records;
  }

  /**
   * Comes before a transaction runs a program that inserts into the table. A shortcut in a transaction is offered only
   * after JavaScript has run its program in one, so no table is missed here.
   */
  prepare(transaction: number, table: TableDef): void {
    const counter = this.#counters.get(table) ?? counterOf(this.#records, table);
    this.#counters.set(table, counter);
    this.#records.readKeyFloor(transaction, counter);
  }

  /** For an insert outside transactions, undefined when SQLite may choose. */
  firstKey(table: TableDef, transaction?: number): bigint | undefined {
    const counter = this.#counters.get(table);
    return counter === undefined ? undefined : this.#records.firstKey(counter, transaction);
  }

  take(transaction: number, table: TableDef, next: bigint, mostHeld?: number): void {
    this.#records.holdKeys(transaction, this.#counters.get(table) as KeyCounter, next, mostHeld);
  }
}
