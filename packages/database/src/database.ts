import { SqliteError, type Engine } from '#engine';
import type { SchemaDef, TableDef } from '#schema';
import { AccessClasses } from './access/access-classes.ts';
import { Acl, type Author } from './access/acl.ts';
import { ANONYMOUS } from './access/caller.ts';
import { DEFAULT_BUDGETS, enforceBudgets, type Budgets } from './budgets.ts';
import type { ChangeLog } from './changes/change-log.ts';
import { declaresDeferredKey, DeferredKeys } from './execution/deferred-keys.ts';
import { Executor } from './execution/executor.ts';
import { ProgramCache } from './execution/program-cache.ts';
import { IdSequence } from './id-sequence.ts';
import { CREATE_INTERNAL_TABLES, dropTables, LOG_TABLES } from './internal-tables.ts';
import type { JobKind } from './jobs/records.ts';
import { compilePolicies } from './plan/access/predicates.ts';
import type { MigrationFile } from './migrations/files.ts';
import type { ShardGuard } from './plan/planning.ts';
import { translateSqliteError } from './plan/sqlite-errors.ts';
import type { TransactionLimits } from './settings.ts';
import { Transactions } from './transactions/transactions.ts';

/** What the migrations know of a job. */
export interface DeclaredJob {
  readonly kind: JobKind;
  readonly name: string;
  /** Finishes a backfill in the middle of the migrations. False if its table is not there. */
  finishNow?(database: Database): boolean;
}

/** The canister's place in a cluster. */
export interface ShardHooks extends ShardGuard {
  readonly holdsJobsBack: boolean;
  /** Throws if those that have yet to run need rows that are on other shards. */
  checkMigrations(files: readonly MigrationFile[]): void;
  /** Runs the body of a function, which may use one tenant. */
  runFunction<Result>(body: () => Result): Result;
  /** Runs a step of a job, which is over all the rows that this canister has. */
  runJobStep<Result>(
    job: { readonly kind: string; readonly table?: string | undefined },
    step: () => Result,
  ): Result;
}

export interface DatabaseSetup {
  readonly engine: Engine;
  readonly schema: SchemaDef;
  /** The tables that calls from outside may reach. */
  readonly exposed: readonly TableDef[];
  readonly limits: TransactionLimits;
  readonly budgets?: Budgets;
  readonly jobs?: readonly DeclaredJob[];
  /** The canister's principal in hex, where there is a canister. Jobs run in its name. */
  readonly ownId?: string;
  /** Given if the schema has a logged table. */
  readonly openLog?: ((engine: Engine) => ChangeLog) | undefined;
  /** Given if the schema has a sharded table. */
  readonly openShard?: ((database: Database) => ShardHooks) | undefined;
  /** Nanoseconds since 1970. */
  readonly time: () => bigint;
}

/** An open database: what every front end shares. */
export class Database {
  readonly engine: Engine;
  readonly schema: SchemaDef;
  readonly limits: TransactionLimits;
  readonly budgets: Budgets;
  readonly jobs: readonly DeclaredJob[];
  readonly ownId: string;
  /** These are called once a restore has replaced the rows. An error refuses it. */
  readonly afterRestore: (() => void)[] = [];
  readonly acl: Acl;
  readonly log: ChangeLog | undefined;
  readonly shard: ShardHooks | undefined;
  readonly deferredKeys: DeferredKeys | undefined;
  readonly programs: ProgramCache;
  readonly ids: IdSequence;
  readonly transactions: Transactions;
  readonly executor: Executor;
  /** Callers' rights through the endpoints, and through the application's own methods. */
  readonly remoteAccess: AccessClasses;
  readonly embeddedAccess: AccessClasses;

  readonly #time: () => bigint;
  #depth = 0;

  /** The engine must be open. */
  constructor({
    engine,
    schema,
    exposed,
    limits,
    budgets = DEFAULT_BUDGETS,
    jobs = [],
    ownId = ANONYMOUS,
    openLog,
    openShard,
    time,
  }: DatabaseSetup) {
    this.engine = engine;
    this.schema = schema;
    this.#time = time;
    this.limits = limits;
    this.budgets = budgets;
    this.jobs = jobs;
    this.ownId = ownId;
    enforceBudgets(engine.meter, budgets);
    this.acl = new Acl(engine.sql, (work) => this.write(work));
    this.log = openLog?.(engine);
    // In Node no log is kept, but the file may be a backup, whose log is not ours to drop.
    const isLogged = [...schema.tables.values()].some(({ changes, certified }) => changes || certified);
    if (!isLogged) engine.sql.script(dropTables(LOG_TABLES));
    this.shard = openShard?.(this);
    this.deferredKeys = declaresDeferredKey(schema) ? new DeferredKeys(engine.sql, schema) : undefined;
    this.programs = new ProgramCache(engine, schema, this.log, this.shard);
    this.ids = new IdSequence(engine.transactions);
    this.transactions = new Transactions(this, limits);
    this.executor = new Executor(this);
    this.remoteAccess = new AccessClasses(exposed);
    this.embeddedAccess = new AccessClasses(schema.tables.values());
    engine.sql.script(CREATE_INTERNAL_TABLES);
    this.acl.load();
    compilePolicies(engine.values, schema);
  }

  /** Milliseconds since 1970. */
  now(): number {
    return Number(this.#time() / 1_000_000n);
  }

  author(id: string): Author {
    return { id, time: this.#time() };
  }

  /** A change to the database itself, all or nothing. Calls nest. */
  write<Result>(work: () => Result): Result {
    if (this.#depth === 0) this.transactions.sweep();
    return this.atomically(work);
  }

  /** A savepoint, on the database or on the branch that is entered. */
  atomically<Result>(work: () => Result): Result {
    const { sql } = this.engine;
    sql.begin();
    this.#depth++;
    try {
      const result = work();
      sql.commit();
      return result;
    } catch (error) {
      sql.rollback();
      if (!(error instanceof SqliteError)) throw error;
      const refusal = translateSqliteError(error, this.schema);
      throw this.#depth === 1 && this.deferredKeys ? this.deferredKeys.explain(refusal) : refusal;
    } finally {
      if (--this.#depth === 0) this.deferredKeys?.forget();
    }
  }
}
