const IDS_PER_BOOT = 2 ** 32;

/**
 * Gives the ids of transactions, backups and uploads, in rising order and none twice. Each install or upgrade starts
 * a new range. Within it ids follow the canister's version, which the IC raises with every call: a counter of our own
 * would be set back, with the rest of memory, when a canister snapshot is loaded.
 */
export class IdSequence {
  /** Every id from before the last upgrade is below it. */
  readonly first: number;
  readonly #base: number;
  readonly #version: () => bigint;
  #last: number;

  constructor(bootCount: number, version: () => bigint) {
    this.#base = bootCount * IDS_PER_BOOT;
    this.#version = version;
    this.first = this.#base + Number(version());
    this.#last = this.first - 1;
  }

  get last(): number {
    return this.#last;
  }

  next(): number {
    this.#last = Math.max(this.#last + 1, this.#base + Number(this.#version()));
    return this.#last;
  }

  mayHaveGiven(id: number): boolean {
    return id >= IDS_PER_BOOT && id <= this.#last;
  }
}
