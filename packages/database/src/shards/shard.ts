import { Principal } from '@dfinity/principal';
import type { SqlEngine } from '#engine';
import { holdsRange, type Operation, type Ownership } from '#query';
import { placementOf, type Placement, type Slot } from '#schema';
import { quote } from '#schema/sql';
import type { Database, ShardHooks } from '../database.ts';
import type { MigrationFile } from '../migrations/files.ts';
import { readHistory } from '../migrations/history.ts';
import type { Compiled, Planning } from '../plan/planning.ts';
import { toError } from '../plan/sql/text.ts';
import { IS_OWN_TRIGGER } from '../stored-schema.ts';
import { CarriedTable } from './carried-table.ts';
import { checkMigrations } from './check-migrations.ts';
import { guarded, type Scope } from './plan-guard.ts';
import { shardBusy, wrongShard } from './refusals.ts';
import {
  ALL_BUCKETS,
  ALONE,
  CREATE_SHARD_TABLES,
  freshState,
  HOME,
  MEMBER,
  readState,
  roleOf,
  writeBuckets,
  writeState,
  type ShardState,
} from './state.ts';
import { createTriggers } from './triggers.ts';

/** One canister's part in a cluster. */
export class Shard implements ShardHooks {
  readonly database: Database;
  readonly sql: SqlEngine;
  readonly id: string;
  /** These three are known once the migrations have run. */
  sharded: readonly CarriedTable[] = [];
  copied: readonly CarriedTable[] = [];
  /** Equal on two canisters only if a row's image means the same on both. */
  release = '';
  /** The map in JSON, ready for the query that gives it. */
  mapText: string | undefined;
  #state: ShardState;
  readonly #scope: Scope = { isLocal: false };
  readonly #keepsPlans: () => boolean;

  /** It is made while the database opens, so that the plans of seeds are guarded too. A query call keeps no plans. */
  constructor(database: Database, keepsPlans: () => boolean) {
    this.#keepsPlans = keepsPlans;
    this.database = database;
    this.sql = database.engine.sql;
    this.id = Principal.fromHex(database.ownId).toText();
    this.sql.script(CREATE_SHARD_TABLES);
    this.#state = readState(this.sql) ?? freshState(this.id);
    // Migrations and seeds run on every shard alike. What they leave is checked afterwards.
    writeBuckets(this.sql, ALONE, ALL_BUCKETS);
  }

  get state(): ShardState {
    return this.#state;
  }

  checkMigrations(files: readonly MigrationFile[]): void {
    checkMigrations(this.sql, this.database.schema, files);
  }

  /** Follows the scripts of a start or a restore. */
  resume(changes: Partial<ShardState> = {}): void {
    const { sql, database } = this;
    const tablesOf = (wanted: Placement, sign: number): CarriedTable[] =>
      [...placementOf(database.schema)]
        .flatMap(([table, place]) => (place === wanted ? table : []))
        .sort((a, b) => (a.storedName < b.storedName ? -1 : 1))
        .map((table, index) => new CarriedTable(sql, table, sign * (index + 1)));
    this.sharded = tablesOf('sharded', 1);
    this.copied = tablesOf('copied', -1);
    const release = JSON.stringify([
      readHistory(sql, '_migrations').map(({ checksum }) => checksum),
      database.jobs.flatMap(({ kind, name }) => (kind === 'backfill' ? name : [])),
      [...this.sharded, ...this.copied].map(({ name, tenant, columns, keyColumns }) => [
        name,
        tenant,
        columns,
        keyColumns,
      ]),
    ]);
    this.release = String(sql.query('SELECT cistern_hash(?)', [release])[0]?.[0]);
    // Turning foreign keys back on compiles the statements that new triggers have outdated.
    sql.withoutForeignKeys(() => {
      sql.script(CREATE_SHARD_TABLES + createTriggers(database.schema, this.sharded));
      this.change(() => changes);
    });
  }

  /** Runs `work`, and stores the changes to the state that it returns: all of it, or nothing. */
  change(work: () => Partial<ShardState>): void {
    this.#state = this.database.write(() => {
      const state = { ...this.#state, ...work() };
      writeState(this.sql, state);
      return state;
    });
    this.mapText = this.#state.map && JSON.stringify(this.#state.map);
  }

  /**
   * As `change`, for work that puts rows in place or takes them away. They stay just as they are: no foreign key acts,
   * and the application's own triggers, which saw each row when it was written, do not fire again.
   */
  changeRows(work: () => Partial<ShardState>): void {
    const { sql } = this;
    const triggers = sql.query(
      `SELECT name, sql FROM sqlite_schema WHERE ${IS_OWN_TRIGGER} ORDER BY rowid`,
    ) as [string, string][];
    sql.withoutForeignKeys(() =>
      this.change(() => {
        writeBuckets(sql, ALONE, ALL_BUCKETS);
        for (const [name] of triggers) sql.script(`DROP TRIGGER main.${quote(name)}`);
        const changes = work();
        for (const [, definition] of triggers) sql.script(definition);
        // Each `watch` then reads again, and learns where its tenant is, even if that has no rows.
        if (this.database.log) sql.query('SELECT count(cistern_logs(id)) FROM _cistern_logged');
        return changes;
      }),
    );
  }

  guard(planning: Planning, operation: Operation<Slot>, compiled: Compiled, writes: boolean): Compiled {
    return guarded(planning, operation, compiled, writes, this.#scope, this.#keepsPlans());
  }

  /** Runs reads over all of this canister's rows, provided that it owns what the reader believes it does. */
  readLocally(believed: Ownership, read: () => void): void {
    const { held, move } = this.#state;
    if (move?.stage === 'arrived') throw toError(shardBusy());
    const isRight =
      'bucket' in believed
        ? holdsRange(held, [believed.bucket, believed.bucket])
        : JSON.stringify(believed.ranges) === JSON.stringify(held);
    if (!isRight) throw toError(wrongShard());
    this.#locally(read);
  }

  /** A job works on all of this canister's rows, so it waits while some cannot be written, or are not its own. */
  get holdsJobsBack(): boolean {
    const stage = this.#state.move?.stage;
    return stage === 'fenced' || stage === 'arrived';
  }

  runJobStep<Result>({ kind, table }: Parameters<ShardHooks['runJobStep']>[0], step: () => Result): Result {
    const { held, move } = this.#state;
    const fillsCopy = kind === 'backfill' && this.copied.some((copy) => copy.table.name === table);
    if (!fillsCopy || roleOf(this.#state) !== MEMBER) return this.#locally(step);
    // Each shard fills its own copy, since a later migration may require that.
    writeBuckets(this.sql, HOME, held, move);
    const result = this.#locally(step);
    writeBuckets(this.sql, MEMBER, held, move);
    return result;
  }

  runFunction<Result>(body: () => Result): Result {
    const call: Scope['call'] = (this.#scope.call = {});
    try {
      const result = body();
      if (call.misrouted) throw call.misrouted;
      return result;
    } catch (error) {
      throw call.misrouted ?? error;
    } finally {
      this.#scope.call = undefined;
    }
  }

  #locally<Result>(work: () => Result): Result {
    this.#scope.isLocal = true;
    try {
      return work();
    } finally {
      this.#scope.isLocal = false;
    }
  }
}
