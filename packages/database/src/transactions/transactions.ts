import type { Engine } from '#engine';
import { CisternError, failure, hasCode, type TableDef } from '#schema';
import { meets } from '../access/access.ts';
import type { Caller } from '../access/caller.ts';
import type { DeferredKeys } from '../execution/deferred-keys.ts';
import type { ProgramCache } from '../execution/program-cache.ts';
import type { Program } from '../execution/program.ts';
import type { IdSequence } from '../id-sequence.ts';
import type { RunContext } from '../plan/contexts.ts';
import type { TransactionLimits } from '../settings.ts';
import { CommitLog, type Ending } from './commit-log.ts';
import { KeyCounters } from './key-counters.ts';
import { OpenTransactions, type OpenTransaction } from './open-transactions.ts';
import { transactionRun } from './run-contexts.ts';

interface Surroundings {
  readonly engine: Engine;
  readonly ids: IdSequence;
  readonly programs: ProgramCache;
  readonly deferredKeys: DeferredKeys | undefined;
  now(): number;
  atomically<Result>(work: () => Result): Result;
}

/**
 * Transactions that span calls. Each runs on its own branch of the database, which logs its statements. A commit
 * publishes the branch if nothing else was written meanwhile, and otherwise runs the log again on the current
 * data: if every statement sees and does the same, the transaction might as well have run now.
 */
export class Transactions {
  readonly keys: KeyCounters;
  readonly #database: Surroundings;
  readonly #open: OpenTransactions;
  readonly #commits: CommitLog;

  constructor(database: Surroundings, limits: TransactionLimits) {
    const { sql, storage } = database.engine;
    this.#database = database;
    this.keys = new KeyCounters(sql);
    this.#open = new OpenTransactions(storage, this.keys, database.ids, limits);
    this.#commits = new CommitLog(sql);
  }

  /** Ends those past their time, and returns how many are left. Every write calls it, so none pins old pages. */
  sweep(): number {
    if (this.#open.size > 0) this.#open.expire(this.#database.now());
    return this.#open.size;
  }

  begin(caller: Caller): number {
    const now = this.#database.now();
    this.#open.expire(now);
    return this.#open.add(caller, now).id;
  }

  within<Result>(
    id: number,
    caller: Caller,
    program: Program,
    work: (context: RunContext) => Result,
  ): Result {
    const transaction = this.#find(id, caller);
    this.#open.use(transaction, this.#database.now());
    const { storage } = this.#database.engine;
    const context = transactionRun(caller, this.keys, id, this.#keyFloors(transaction, program));
    if (!storage.enter(transaction.branch, true)) throw this.#evicted(transaction);
    try {
      program.forEachNeed((test, name) => transaction.needs.set(name, test));
      const result = program.writes ? this.#database.atomically(() => work(context)) : work(context);
      transaction.wrote ||= program.writes;
      return result;
    } finally {
      storage.leave();
    }
  }

  /** The transaction ends, whether it commits or not. */
  commit(id: number, caller: Caller): void {
    const transaction = this.#find(id, caller);
    const state = this.#database.engine.storage.branchState(transaction.branch);
    if (state === 'evicted') throw this.#evicted(transaction);
    try {
      if (!meets(caller.access, transaction.needs)) {
        throw failure(
          'ACCESS_DENIED',
          'You have lost a right that this transaction used, so it was rolled back.',
        );
      }
      if (state === 'stale' || !transaction.wrote || !this.#publish(transaction))
        this.#replay(transaction, caller);
    } catch (error) {
      this.#open.abort(transaction);
      throw error;
    }
    this.#open.end(transaction);
  }

  rollback(id: number, caller: Caller): void {
    this.#open.abort(this.#find(id, caller));
  }

  status(id: number, caller: Caller): Ending | 'Open' {
    this.sweep();
    const transaction = this.#open.get(id);
    if (!transaction)
      return this.#open.mayHaveBegun(id, caller.id) ? this.#commits.ending(id, caller.id) : 'Unknown';
    if (transaction.owner !== caller.id) return 'Unknown';
    return this.#database.engine.storage.branchState(transaction.branch) === 'evicted' ? 'Aborted' : 'Open';
  }

  ownsAny(caller: Caller): boolean {
    return this.#open.ownsAny(caller.id);
  }

  /** For when the data has been replaced: no transaction goes on, and no earlier outcome holds. */
  forgetAll(): void {
    this.#open.expire(Infinity);
    this.#database.engine.sql.query('DELETE FROM _commits');
    this.#commits.forgetThrough(this.#database.ids.last);
  }

  #find(id: number, caller: Caller): OpenTransaction {
    this.sweep();
    const transaction = this.#open.get(id);
    if (transaction?.owner === caller.id) return transaction;
    const status = this.status(id, caller);
    if (status === 'Aborted') throw this.#aborted(id);
    if (status === 'Committed')
      throw failure('TRANSACTION_COMMITTED', `Transaction ${id} is already committed.`);
    throw failure(
      'TRANSACTION_NOT_FOUND',
      'You have no transaction with this id. begin_transaction gives one.',
    );
  }

  #aborted(id: number): CisternError {
    const why = this.#open.whyAborted(id);
    return failure('TRANSACTION_ABORTED', `Transaction ${id} was aborted: ${why}. None of it was applied.`);
  }

  #evicted(transaction: OpenTransaction): CisternError {
    this.#open.abort(transaction);
    return this.#aborted(transaction.id);
  }

  /** The stored counters are read here, outside the log: they differ at the commit, and that is no conflict. */
  #keyFloors({ branch }: OpenTransaction, { counted }: Program): Map<TableDef, bigint> {
    const floors = new Map<TableDef, bigint>();
    if (counted.length === 0) return floors;
    for (const table of counted) floors.set(table, this.keys.storedNext(table));
    const { storage } = this.#database.engine;
    // Without AUTOINCREMENT, a snapshot can hold higher keys than the database still does.
    if (storage.branchState(branch) === 'stale' && storage.enter(branch, false)) {
      try {
        for (const [table, floor] of floors) {
          const inSnapshot = this.keys.storedNext(table);
          if (inSnapshot > floor) floors.set(table, inSnapshot);
        }
      } finally {
        storage.leave();
      }
    }
    return floors;
  }

  /** False when the branch or the heap has no room left for the commit's own record. */
  #publish({ id, owner, branch }: OpenTransaction): boolean {
    const { storage } = this.#database.engine;
    if (!storage.enter(branch, false)) return false;
    try {
      this.#database.atomically(() => this.#commits.record(id, owner, this.#database.now()));
    } catch (error) {
      if (hasCode(error, 'LIMIT_EXCEEDED') || hasCode(error, 'OUT_OF_MEMORY')) return false;
      throw error;
    } finally {
      storage.leave();
    }
    storage.publish(branch);
    return true;
  }

  /** Runs the log again on the current data. A transaction that only read needs no check: its snapshot was consistent. */
  #replay({ id, owner, branch, wrote, needs }: OpenTransaction, { access }: Caller): void {
    const { engine, programs, deferredKeys } = this.#database;
    const progress = { isLogSpent: false };
    const attempt = (): void =>
      this.#database.atomically(() => {
        deferredKeys?.note({ forEachNeed: (visit) => needs.forEach(visit) }, access);
        if (wrote && !engine.storage.replay(branch)) {
          throw failure(
            'CONFLICT',
            'Another write changed data that this transaction used. Run it again from the start.',
          );
        }
        progress.isLogSpent = wrote;
        this.#commits.record(id, owner, this.#database.now());
      });
    try {
      attempt();
    } catch (error) {
      if (progress.isLogSpent) throw error;
      programs.retryWithRoom(access, error, attempt);
    }
  }
}
