import { SqliteError, type Engine, type OpenTransaction, type TransactionRecords } from '#engine';
import { CisternError, failure, type SchemaDef } from '#schema';
import { meets, type Access, type Needs } from '../access/access.ts';
import type { Caller } from '../access/caller.ts';
import type { DeferredKeys } from '../execution/deferred-keys.ts';
import type { ProgramCache } from '../execution/program-cache.ts';
import type { Program } from '../execution/program.ts';
import type { IdSequence } from '../id-sequence.ts';
import type { RunContext } from '../plan/contexts.ts';
import { translateSqliteError } from '../plan/sqlite-errors.ts';
import type { TransactionLimits } from '../settings.ts';
import { CommitLog, type Ending } from './commit-log.ts';
import { KeyCounters } from './key-counters.ts';
import { OpenTransactions } from './open-transactions.ts';
import { RightNumbers } from './right-numbers.ts';
import { transactionRun } from './run-contexts.ts';

interface Surroundings {
  readonly engine: Engine;
  readonly schema: SchemaDef;
  readonly ids: IdSequence;
  readonly programs: ProgramCache;
  readonly deferredKeys: DeferredKeys | undefined;
  now(): number;
  atomically<Result>(work: () => Result): Result;
}

/**
 * Transactions that span calls. Each runs on its own branch of the database, which logs its statements. Shortcuts take
 * the calls in which there is nothing to decide (kernel/shortcuts/actions.ts), on the same records.
 */
export class Transactions {
  readonly keys: KeyCounters;
  readonly rights = new RightNumbers();
  readonly #records: TransactionRecords;
  readonly #database: Surroundings;
  readonly #open: OpenTransactions;
  readonly #commits: CommitLog;

  constructor(database: Surroundings, limits: TransactionLimits) {
    const { sql, transactions } = database.engine;
    this.#database = database;
    this.#records = transactions;
    this.keys = new KeyCounters(transactions);
    this.#open = new OpenTransactions(database.engine, database.ids, limits);
    this.#commits = new CommitLog(sql);
  }

  /** Ends those past their time, and returns how many are left. Every write calls it, so none pins old pages. */
  sweep(): number {
    return this.#open.hasBegunAny ? this.#open.expire(this.#database.now()) : 0;
  }

  begin(caller: Caller): number {
    return this.#open.add(caller, this.#database.now());
  }

  within<Result>(
    id: number,
    caller: Caller,
    program: Program,
    work: (context: RunContext) => Result,
  ): Result {
    const transaction = this.#find(id, caller);
    this.#open.use(transaction, this.rights.usedBy(caller.access, program), this.#database.now());
    const { storage } = this.#database.engine;
    for (const table of program.counted) this.keys.prepare(id, table);
    const context = transactionRun(caller, this.keys, id, program.counted);
    if (!storage.enter(transaction.branch, true)) throw this.#evicted(transaction);
    try {
      const result = program.writes ? this.#database.atomically(() => work(context)) : work(context);
      if (program.writes) this.#records.noteWrite(id);
      return result;
    } finally {
      storage.leave();
    }
  }

  /** The transaction ends, whether it commits or not. */
  commit(id: number, caller: Caller): void {
    const transaction = this.#find(id, caller);
    if (transaction.isEvicted) throw this.#evicted(transaction);
    const isPruningDue = this.#records.isPruningDue();
    const needs = this.rights.named(this.#records.needs(id));
    try {
      if (!meets(caller.access, needs)) {
        throw failure(
          'ACCESS_DENIED',
          'You have lost a right that this transaction used, so it was rolled back.',
        );
      }
      this.#apply(id, caller.access);
    } catch (error) {
      this.#open.abort(transaction);
      throw error instanceof SqliteError ? this.#explained(error, needs, caller.access) : error;
    }
    this.#records.end(id, false);
    if (isPruningDue) this.#prune();
  }

  rollback(id: number, caller: Caller): void {
    this.#open.abort(this.#find(id, caller));
  }

  status(id: number, caller: Caller): Ending | 'Open' {
    this.sweep();
    const transaction = this.#records.find(id);
    if (!transaction)
      return this.#open.mayHaveBegun(id, caller.id) ? this.#commits.ending(id, caller.id) : 'Unknown';
    if (transaction.owner !== caller.id) return 'Unknown';
    return transaction.isEvicted ? 'Aborted' : 'Open';
  }

  ownsAny(caller: Caller): boolean {
    return this.#open.ownsAny(caller.id);
  }

  /** For when the data has been replaced: no transaction goes on, and no earlier outcome holds. */
  forgetAll(): void {
    this.#open.abortAll();
    this.#database.engine.sql.query('DELETE FROM _commits');
    this.#commits.forgetThrough(this.#database.ids.last);
  }

  #find(id: number, caller: Caller): OpenTransaction {
    this.sweep();
    const transaction = this.#records.find(id);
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

  #apply(id: number, access: Access): void {
    const attempt = (): void => {
      if (this.#records.apply(id, this.#database.now())) return;
      throw failure(
        'CONFLICT',
        'Another write changed data that this transaction used. Run it again from the start.',
      );
    };
    try {
      attempt();
    } catch (error) {
      this.#database.programs.retryWithRoom(access, error, attempt);
    }
  }

  #explained(error: SqliteError, needs: Needs, access: Access): CisternError {
    const { schema, deferredKeys } = this.#database;
    const refusal = translateSqliteError(error, schema);
    if (!deferredKeys) return refusal;
    deferredKeys.note({ forEachNeed: (visit) => needs.forEach(visit) }, access);
    try {
      return deferredKeys.explain(refusal);
    } finally {
      deferredKeys.forget();
    }
  }

  #prune(): void {
    try {
      this.#database.atomically(() => this.#commits.prune(this.#database.now()));
      this.#records.notePruned();
    } catch (error) {
      // Room or the caller's budget has run out. Its commit stands, and the next one prunes.
      if (!(error instanceof CisternError)) throw error;
    }
  }
}
