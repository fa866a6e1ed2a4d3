import { bytesToHex } from '@noble/hashes/utils';
import {
  embeddedDatabase,
  startDatabase,
  type Budgets,
  type Caller,
  type Database,
  type EmbeddedDatabase,
  type JobWork,
  type LocalRunner,
  type Shard,
  type TransactionLimits,
} from '#database';
import { METHODS } from '#protocol';
import type { Step } from '#query';
import { CisternError, failure, type Literal, type Schema, type TableDef } from '#schema';
import type { Endpoint } from '../candid/endpoint.ts';
import { prepareErrorReplies } from '../candid/error-replies.ts';
import type { Service } from '../candid/service.ts';
import type { LogSetup } from '../change-log-part.ts';
import { recordedShapes } from '../embedded-files.ts';
import type { Extension } from '../extension.ts';
import { callerIsController, ic } from '../ic.ts';
import { RELEASE } from '../release.ts';
import { Dispatcher } from './dispatcher.ts';
import type { MethodTable } from './method-table.ts';
import { prepareRequests } from './prepare.ts';
import { ShortcutOffers } from './shortcut-offers.ts';
import { applyArguments, openCanisterEngine, refuseIfInCluster } from './startup.ts';

export interface CanisterSetup<Of extends Schema> {
  readonly schema: Of;
  readonly exposed: readonly TableDef[];
  readonly limits: TransactionLimits;
  readonly budgets: Budgets;
  readonly log: LogSetup | undefined;
  readonly openShard: ((database: Database) => Shard) | undefined;
  readonly service: Service;
  readonly extensions: readonly Extension[];
  readonly jobs: readonly JobWork[];
  readonly prepared: readonly Step<Literal>[];
}

const AZLE_METHOD = /^(_azle_|<ic-cdk internal>)/;

/** The database in its canister. It opens at init or post_upgrade: the build runs this code too, with no engine. */
export class RunningCanister<Of extends Schema> {
  readonly withFullRights: EmbeddedDatabase<Of>;
  readonly asCaller: EmbeddedDatabase<Of>;
  readonly #setup: CanisterSetup<Of>;
  readonly #dispatchers = new Map<string, Dispatcher>();
  readonly #indexes = new Map<string, number>();
  readonly #displaced = new Set<string>();
  #runner: LocalRunner | undefined;

  constructor(setup: CanisterSetup<Of>) {
    this.#setup = setup;
    const runner = (): LocalRunner => this.#openRunner();
    const caller = (): Caller => {
      const { acl, engine, embeddedAccess } = runner().database;
      return acl.caller(engine.values.caller(), embeddedAccess);
    };
    this.asCaller = embeddedDatabase(setup.schema, runner, caller);
    this.withFullRights = embeddedDatabase(setup.schema, runner, () => {
      const { engine, embeddedAccess } = runner().database;
      return { id: engine.values.caller(), access: embeddedAccess.full };
    });
  }

  register(methods: MethodTable): void {
    const dispatchers = this.#dispatchers;
    for (const { method, standBeside, givesWay } of this.#setup.service.endpoints) {
      const { name, mode } = method;
      if (givesWay && methods.has(name)) {
        this.#displaced.add(name);
        continue;
      }
      const serve = (): void => dispatchers.get(name)?.serve();
      this.#indexes.set(
        name,
        standBeside ? methods.addBeside(name, serve, standBeside) : methods.add(name, mode, serve),
      );
    }
    for (const hook of ['init', 'post_upgrade'] as const) {
      methods.wrap(hook, (own) => {
        this.#start(hook === 'init');
        return own?.();
      });
    }
    methods.wrap('inspect_message', (own) => this.#inspect(own));
  }

  /** False for an endpoint that has given way to the application's own method. */
  serves({ method }: Endpoint): boolean {
    return !this.#displaced.has(method.name);
  }

  #openRunner(): LocalRunner {
    if (this.#runner) return this.#runner;
    throw failure(
      'INVALID_QUERY',
      "The database is not open yet. Use it inside a method, and put its class in the entry file's default export.",
    );
  }

  #start(installing: boolean): void {
    const { service, extensions, prepared, log, ...setup } = this.#setup;
    try {
      const engine = openCanisterEngine();
      engine.values.expectOften([METHODS.batch.args, METHODS.batchQuery.args]);
      if (!setup.openShard) refuseIfInCluster(engine);
      const time = (): bigint => ic().time();
      const ownId = bytesToHex(ic().canisterSelf());
      const runner = startDatabase(
        { ...setup, openLog: log?.open, engine, time, ownId },
        RELEASE,
        engine.values.caller(),
        (opened, successors) => {
          applyArguments(opened.database, installing, successors);
          // A seed may reach the database through the canister's class too.
          this.#runner = opened;
        },
      );
      const { database } = runner;
      for (const extension of extensions) extension.start?.(runner);
      const shortcuts = new ShortcutOffers(database);
      for (const endpoint of service.endpoints) {
        if (!this.serves(endpoint)) continue;
        const dispatcher = new Dispatcher(endpoint, database, shortcuts);
        this.#dispatchers.set(endpoint.method.name, dispatcher);
        shortcuts.addEntrance(
          this.#indexes.get(endpoint.method.name) as number,
          endpoint,
          dispatcher.decoder,
        );
      }
      prepareRequests(runner, service, this.#dispatchers, prepared);
      recordedShapes?.(runner, service);
      prepareErrorReplies();
      shortcuts.start();
      const pollMethod = this.#indexes.get(METHODS.batchQuery.name);
      if (database.log && pollMethod !== undefined) log?.offerPollReplies(database, database.log, pollMethod);
    } catch (error) {
      if (!(error instanceof CisternError)) throw error;
      ic().trap(`${installing ? 'Install' : 'Upgrade'} refused. ${error.code}: ${error.message}`);
    }
  }

  #inspect(own: (() => unknown) | undefined): unknown {
    const name = ic().msgMethodName();
    const dispatcher = this.#dispatchers.get(name);
    if (dispatcher) dispatcher.inspect();
    // Calls to Azle's own methods would let anyone spend the canister's cycles.
    else if (AZLE_METHOD.test(name) && !callerIsController())
      ic().trap('ACCESS_DENIED: this is for controllers.');
    else if (own) return own();
    else ic().acceptMessage();
    return undefined;
  }
}
