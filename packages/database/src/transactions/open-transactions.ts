import type { Branch, StorageEngine } from '#engine';
import { counted, failure } from '#schema';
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
/** How many aborted transactions are remembered with their owners. */
const REMEMBERED = 4096;

/** The open transactions, oldest first, and the limits on them. */
export class OpenTransactions {
  readonly #storage: StorageEngine;
  readonly #keys: KeyCounters;
  readonly #limits: TransactionLimits;
  readonly #open = new Map<number, OpenTransaction>();
  readonly #ownersOfAborted = new Map<number, string>();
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
    const hasGrant = !access.isStranger;
    this.#makeRoom(owner, hasGrant, now);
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

  /** Whether a transaction that has ended can have been this principal's. An upgrade forgets who began which. */
  mayHaveBegun(id: number, owner: string): boolean {
    return this.#ids.mayHaveGiven(id) && (this.#ownersOfAborted.get(id) ?? owner) === owner;
  }

  /** Why a transaction that did not commit is no longer open. */
  whyAborted(id: number): string {
    if (id < this.#ids.first) return 'it was not committed before the canister was upgraded';
    const { lifetimeSeconds } = this.#limits;
    return `it was rolled back, failed to commit, outlived its ${counted(lifetimeSeconds, 'second')}, or held memory that others needed, or a place`;
  }

  /**
   * Call it before an operation. When memory is short, a caller with a grant aborts idle transactions and those of
   * callers with none. A caller with none aborts only the idle ones of its like.
   */
  use(active: OpenTransaction, now: number): void {
    active.lastUsed = now;
    if (this.#open.size === 1 || !this.#isMemoryShort()) return;
    const yielding = [...this.#open.values()]
      .filter((other) =>
        active.hasGrant
          ? !other.hasGrant || this.#isIdle(other, now)
          : !other.hasGrant && this.#isIdle(other, now),
      )
      .sort((a, b) => Number(a.hasGrant) - Number(b.hasGrant) || a.lastUsed - b.lastUsed);
    for (const other of yielding) if (this.#isMemoryShort()) this.abort(other);
  }

  abort(transaction: OpenTransaction): void {
    const owners = this.#ownersOfAborted.set(transaction.id, transaction.owner);
    if (owners.size > REMEMBERED) owners.delete(owners.keys().next().value as number);
    this.end(transaction);
  }

  end(transaction: OpenTransaction): void {
    this.#open.delete(transaction.id);
    this.#keys.release(transaction.id);
    this.#storage.closeBranch(transaction.branch);
  }

  expire(now: number): void {
    for (const transaction of this.#open.values()) {
      if (transaction.expires > now) return;
      this.abort(transaction);
    }
  }

  #isMemoryShort(): boolean {
    const { branchBytes, heapLimitBytes } = this.#storage.usage();
    return branchBytes > Math.min(this.#limits.bytesInAll, heapLimitBytes / 2) * SHORT_SHARE;
  }

  #isIdle({ lastUsed }: OpenTransaction, now: number): boolean {
    return lastUsed <= now - this.#limits.lifetimeSeconds * 1000 * IDLE_SHARE;
  }

  #makeRoom(owner: string, hasGrant: boolean, now: number): void {
    const { openPerPrincipal, openInAll } = this.#limits;
    if (this.#open.size < Math.min(openPerPrincipal, openInAll / 2)) return;
    const open = [...this.#open.values()];
    const held = open.filter((transaction) => transaction.owner === owner).length;
    if (held >= openPerPrincipal) {
      throw failure(
        'LIMIT_EXCEEDED',
        `You have ${openPerPrincipal} open transactions. Commit or roll back one first.`,
      );
    }
    // Anyone can make principals, so those with no grant must not be able to take every place.
    const strangers = open.filter((transaction) => !transaction.hasGrant);
    if (open.length < openInAll && (hasGrant || strangers.length < openInAll / 2)) return;
    // A stranger takes a place only from one who has more than it would have, or who is not using it.
    const yielding =
      idlestOfGreediest(strangers, hasGrant ? 0 : held + 1) ??
      strangers.find((other) => other.owner !== owner && this.#isIdle(other, now));
    if (!yielding)
      throw failure('LIMIT_EXCEEDED', 'Too many transactions are open. Try again shortly, or use a batch.');
    this.abort(yielding);
  }
}

/** Of the principal that holds the most of these, if that is more than `fairShare`, the one used longest ago. */
function idlestOfGreediest(
  transactions: readonly OpenTransaction[],
  fairShare: number,
): OpenTransaction | undefined {
  const counts = new Map<string, number>();
  for (const { owner } of transactions) counts.set(owner, (counts.get(owner) ?? 0) + 1);
  const most = Math.max(fairShare + 1, ...counts.values());
  let idlest: OpenTransaction | undefined;
  for (const transaction of transactions) {
    if (counts.get(transaction.owner) === most && transaction.lastUsed < (idlest?.lastUsed ?? Infinity))
      idlest = transaction;
  }
  return idlest;
}
