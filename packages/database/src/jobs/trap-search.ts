/** The most rows in one slice. */
const MOST_ROWS = 16 ** 4;
const NARROWING = 16;
/** One trap may be no fault of the row's: the IC can drop a timer's message. */
const TRAPS_AT_ONE_ROW = 2;

/**
 * Finds the row at which a job traps. A trap undoes all that its message learnt, so the rows that the slice could
 * have reached are taken again in smaller slices, until one row traps alone. That takes at most six traps.
 */
export class TrapSearch {
  #sliceRows = MOST_ROWS;
  /** The job's count of rows at which the suspects end. */
  #suspectsEnd = 0;
  #trapsInRow = 0;

  /** The most rows for the slice that follows `handled` rows. */
  limit(handled: number): number {
    if (handled >= this.#suspectsEnd) this.#sliceRows = MOST_ROWS;
    return this.#sliceRows;
  }

  succeeded(): void {
    this.#trapsInRow = 0;
  }

  /** True when the next row is the cause. A job that has no rows cannot be narrowed. */
  trapped(handled: number, hasRows: boolean): boolean {
    const rows = hasRows ? this.limit(handled) : 1;
    if (rows === 1) return ++this.#trapsInRow >= TRAPS_AT_ONE_ROW;
    this.#suspectsEnd = handled + rows;
    this.#sliceRows = rows / NARROWING;
    return false;
  }
}
