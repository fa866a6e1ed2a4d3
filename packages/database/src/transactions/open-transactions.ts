import type { Branch, StorageEngine } from '#engine';
import { failure } from '#schema';
import type { Access } from '../access/access.ts';
import type { Caller } from '../access/caller.ts';
import type { IdSequence } from '../id-sequence.ts';
import type { TransactionLimits } from '../settings.ts';
import type { KeyCounters } from './key-counters.ts';

export interface OpenTransaction {
  readonly id: number;
  readonly owner: string;
  readonly hasGrant: boolean;
  readonly branch: Branch;
  readonly expires: number;
  /** The `Needs` of all that it ran, which the commit checks again. */
  readonly needs: Map<string, (access: Access) => boolean>;
  wrote: boolean;
  lastUsed: number;
}

/** Memory is short from this share of the limit on, and a transaction idle after this share of its lifetime. */
const SHORT_SHARE = 3 / 4;
const IDLE_SHARE = 1 / 10;

/** The open transactions, oldest first, and the limits on them. */
export class OpenTransactions {
  readonly #storage: StorageEngine;
  readonly #keys: KeyCounters;
  readonly #limits: TransactionLimits;
  readonly #open = new Map<number, OpenTransaction>();
  readonly #ids: IdSequence;

  constructor(storage: StorageEngine, keys: KeyCounters, ids: IdSequence, limits: TransactionLimits) {
    this.#storage = storage;
    this.#keys = keys;
    this.#limits = limits;
    this.#ids = ids;
    storage.setBranchBudget(limits.bytesEach, limits.bytesInAll);
  }

  get size(): number {
    return this.#open.size;
  }

  add({ id: owner, access }: Caller, now: number): OpenTransaction {
    const hasGrant = access.grants.size > 0;
    this.#checkRoom(owner, hasGrant);
    const branch = this.#storage.openBranch();
    const expires = now + this.#limits.lifetimeSeconds * 1000;
    const transaction = {
      id: this.#ids.next(),
      owner,
      hasGrant,
      branch,
      expires,
      needs: new Map(),
      wrote: false,
      lastUsed: now,
    };
    this.#open.set(transaction.id, transaction);
    return transaction;
  }

  get(id: number): OpenTransaction | undefined {
    return this.#open.get(id);
  }

  ownsAny(owner: string): boolean {
    return [...this.#open.values()].some((transaction) => transaction.owner === owner);
  }

  /** Why a transaction that did not commit is no longer open. */
  whyAborted(id: number): string {
    if (id < this.#ids.first) return 'it was not committed before the canister was upgraded';
    const { lifetimeSeconds } = this.#limits;
    return `it was rolled back, failed to commit, outlived its ${lifetimeSeconds} seconds, or held memory that others needed`;
  }

  /** Call it before an operation. When memory is short it aborts idle transactions, and for a caller with a grant those of callers with none. */
  use(active: OpenTransaction, now: number): void {
    active.lastUsed = now;
    if (this.#open.size === 1 || !this.#isMemoryShort()) return;
    const idleSince = now - this.#limits.lifetimeSeconds * 1000 * IDLE_SHARE;
    const yielding = [...this.#open.values()]
      .filter((other) => other.lastUsed <= idleSince || (active.hasGrant && !other.hasGrant))
      .sort((a, b) => Number(a.hasGrant) - Number(b.hasGrant) || a.lastUsed - b.lastUsed);
    for (const other of yielding) if (this.#isMemoryShort()) this.end(other);
  }

  end(transaction: OpenTransaction): void {
    this.#open.delete(transaction.id);
    this.#keys.release(transaction.id);
    this.#storage.closeBranch(transaction.branch);
  }

  expire(now: number): void {
    for (const transaction of this.#open.values()) {
      if (transaction.expires > now) return;
      this.end(transaction);
    }
  }

  #isMemoryShort(): boolean {
    const { branchBytes, heapLimitBytes } = this.#storage.usage();
    return branchBytes > Math.min(this.#limits.bytesInAll, heapLimitBytes / 2) * SHORT_SHARE;
  }

  #checkRoom(owner: string, hasGrant: boolean): void {
    const { openPerPrincipal, openInAll } = this.#limits;
    if (this.#open.size < Math.min(openPerPrincipal, openInAll / 2)) return;
    const open = [...this.#open.values()];
    if (open.filter((transaction) => transaction.owner === owner).length >= openPerPrincipal) {
      throw failure(
        'LIMIT_EXCEEDED',
        `You have ${openPerPrincipal} open transactions. Commit or roll back one first.`,
      );
    }
    // Anyone can make principals, so those with no grant must not be able to take every place.
    const crowded = !hasGrant && open.filter((transaction) => !transaction.hasGrant).length >= openInAll / 2;
    if (crowded || open.length >= openInAll) {
      throw failure('LIMIT_EXCEEDED', 'Too many transactions are open. Try again shortly, or use a batch.');
    }
  }
}
