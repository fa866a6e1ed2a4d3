import { ID_BITS, type TransactionRecords } from '#engine';

/** Gives the ids of transactions, backups and uploads, in rising order and none twice. See kernel/transactions/ids.ts. */
export class IdSequence {
  /** Every id from before the last upgrade is below it. */
  readonly first: number;
  readonly #records: TransactionRecords;

  constructor(records: TransactionRecords) {
    this.#records = records;
    this.first = records.firstId();
  }

  get last(): number {
    return this.#records.lastId();
  }

  next(): number {
    return this.#records.nextId();
  }

  mayHaveGiven(id: number): boolean {
    return id >= 2 ** ID_BITS && id <= this.last;
  }
}
