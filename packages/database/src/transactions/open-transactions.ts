import type { Engine, OpenTransaction, TransactionRecords, UsedRights } from '#engine';
import { counted, failure } from '#schema';
import type { Caller } from '../access/caller.ts';
import type { IdSequence } from '../id-sequence.ts';
import type { TransactionLimits } from '../settings.ts';
import { PRUNE_EVERY, RECORD_COMMIT } from './commit-log.ts';

/** A transaction is idle after this share of its lifetime. */
const IDLE_SHARE = 1 / 10;

/** The limits on open transactions. The kernel holds their records, and leaves each call at a limit to this class. */
export class OpenTransactions {
  /** No shortcut begins a transaction until one has been begun here, so until then there is none to ask about. */
  hasBegunAny = false;
  readonly #records: TransactionRecords;
  readonly #limits: TransactionLimits;
  readonly #ids: IdSequence;
  /** While fewer are open, no limit on their number applies to anyone. */
  readonly #freePlaces: number;

  constructor({ storage, transactions }: Engine, ids: IdSequence, limits: TransactionLimits) {
    this.#records = transactions;
    this.#limits = limits;
    this.#ids = ids;
    this.#freePlaces = Math.min(limits.openPerPrincipal, Math.ceil(limits.openInAll / 2));
    storage.setBranchBudget(limits.bytesEach, limits.bytesInAll);
  }

  /** Returns the new one's id. */
  add({ id: owner, access }: Caller, now: number): number {
    if (!this.hasBegunAny) {
      this.#records.start({
        lifetime: this.#limits.lifetimeSeconds * 1000,
        freePlaces: this.#freePlaces,
        commitSql: RECORD_COMMIT,
        pruneEvery: PRUNE_EVERY,
      });
      this.hasBegunAny = true;
    }
    const hasGrant = !access.isStranger;
    if (this.expire(now) >= this.#freePlaces) this.#makeRoom(owner, hasGrant, now);
    return this.#records.add(owner, hasGrant, now);
  }

  ownsAny(owner: string): boolean {
    return this.#records.oldest().some((transaction) => transaction.owner === owner);
  }

  /** Whether a transaction that has ended can have been this principal's. An upgrade forgets who began which. */
  mayHaveBegun(id: number, owner: string): boolean {
    return this.#ids.mayHaveGiven(id) && !this.#records.wasAbortedByOther(id, owner);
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
  use(active: OpenTransaction, { classNumber, needs }: UsedRights, now: number): void {
    if (!this.#records.noteUse(active.id, now, classNumber, needs)) return;
    const yielding = this.#records
      .oldest()
      .filter((other) =>
        active.hasGrant
          ? !other.hasGrant || this.#isIdle(other, now)
          : !other.hasGrant && this.#isIdle(other, now),
      )
      .sort((a, b) => Number(a.hasGrant) - Number(b.hasGrant) || a.lastUsed - b.lastUsed);
    for (const other of yielding) if (this.#records.isMemoryShort()) this.abort(other);
  }

  abort({ id }: OpenTransaction): void {
    this.#records.end(id, true);
  }

  abortAll(): void {
    for (const transaction of this.#records.oldest()) this.abort(transaction);
  }

  /** Aborts those past their time, and returns how many are left. */
  expire(now: number): number {
    const { expired, live } = this.#records.count(now);
    if (expired > 0) for (const transaction of this.#records.oldest(expired)) this.abort(transaction);
    return live;
  }

  #isIdle({ lastUsed }: OpenTransaction, now: number): boolean {
    return lastUsed <= now - this.#limits.lifetimeSeconds * 1000 * IDLE_SHARE;
  }

  #makeRoom(owner: string, hasGrant: boolean, now: number): void {
    const { openPerPrincipal, openInAll } = this.#limits;
    const open = this.#records.oldest();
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
