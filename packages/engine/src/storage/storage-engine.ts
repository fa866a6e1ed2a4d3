/** A snapshot of the database, with a private overlay of written pages and a log of what ran on it. */
export type Branch = number & { readonly isBranch: true };

export interface StorageUsage {
  readonly databaseBytes: number;
  readonly stableBytes: number;
  readonly heapBytes: number;
  readonly heapLimitBytes: number;
  /** Overlays, logs and old pages kept for snapshots. */
  readonly branchBytes: number;
}

/** A running hash of whole 64-byte blocks, which an SQLite file is made of. */
export interface Sha256 {
  update(bytes: Uint8Array): void;
  digest(): Uint8Array;
}

/** The database file in stable memory, and its branches. Branches change only outside `begin` and `commit`. */
export interface StorageEngine {
  /** How many times this stable memory has been opened: 1 after init. A restore does not change it. */
  bootCount(): number;
  usage(): StorageUsage;

  /**
   * A write that would take a branch past its budget fails with LIMIT_EXCEEDED. Branches that can no longer
   * be kept are evicted: first those that metered calls opened, and the largest first. A write to the database fails
   * for a branch's sake only in a metered call, which may evict no other branches than those.
   */
  setBranchBudget(bytesPerBranch: number, bytesInAll: number): void;
  openBranch(): Branch;
  closeBranch(branch: Branch): void;

  /**
   * Statements now see and write the branch. With `record`, each is logged with its bound values and a digest of
   * its rows, changes and result code. Returns false, and does nothing, if the branch was evicted.
   */
  enter(branch: Branch, record: boolean): boolean;
  /** Statements see and write the database itself again. */
  leave(): void;

  /** `stale` means that the database has been written since the branch was opened. */
  branchState(branch: Branch): 'current' | 'stale' | 'evicted';

  // The kernel calls the next two itself to commit a transaction. They are here so that tests can commit a bare branch.
  /** Writes the overlay of a current branch into the database, all of it or none. */
  publish(branch: Branch): void;
  /**
   * Runs a branch's log on the database, inside the caller's `begin`. False when a digest differs.
   * Whatever the outcome, the branch gives up its pages first, and counts as evicted from then on.
   */
  replay(branch: Branch): boolean;

  /** The size of the SQLite file, as a branch or the database has it. */
  fileSize(branch?: Branch): number;
  /** Fewer bytes at the end of the file. An evicted branch is TRANSACTION_ABORTED. */
  readFile(offset: number, length: number, branch?: Branch): Uint8Array;
  sha256(): Sha256;

  /** A second file, for a restore. It lasts across upgrades. */
  readonly staging: {
    size(): number;
    write(offset: number, bytes: Uint8Array): void;
    read(offset: number, length: number): Uint8Array;
    /** What shared/tree-pages.ts lists, or nothing if the page is not a well-formed one of a b-tree. */
    describePage(page: number, pageBytes: number, usableBytes: number): BigInt64Array;
    clear(): void;
    /**
     * Exchanges it with the database, and reopens the connection. Branches are evicted; statements stay usable.
     * If SQLite cannot open the file, this throws, and has exchanged the two back.
     */
    swap(): void;
  };
}
