import {
  budgetsFrom,
  transactionLimits,
  worksOf,
  type Budgets,
  type ChangeRetention,
  type EmbeddedDatabase,
  type Job,
  type TransactionLimits,
} from '#database';
import { Args, printService } from '#protocol';
import { buildBatch, type BatchBuilder, type Request } from '#query';
import { failure, type Schema, type TableDef } from '#schema';
import { MethodTable, type AzleClassMeta } from './azle/method-table.ts';
import { RunningCanister } from './azle/running-canister.ts';
import { NO_SERVICE, serviceFor, withEndpoints, type Service } from './candid/service.ts';
import type { DatabaseInfo } from './database-info.ts';
import type { Extension, ScheduledJob } from './extension.ts';
import { servedExtensions, type FrontEnd } from './front-end.ts';
import type { Implementation } from './functions/types.ts';
import { certified, changeLog, shards } from './schema-parts.ts';
import { budgetWarnings } from './warnings.ts';

/** The options of `databaseCanister`. */
export interface DatabaseCanisterOptions<Of extends Schema> {
  /** The result of `defineSchema`. */
  readonly schema: Of;
  /**
   * The tables that calls from outside can reach, by name: all of them by default. With `false` the canister
   * has none of the database's methods, not even those for access and backups.
   */
  readonly endpoints?:
    boolean | { readonly only: readonly string[] } | { readonly except: readonly string[] };
  /**
   * The tables that get five Candid methods of their own, such as `insert_users`: all of them by default. The typed
   * client and the commands use `batch`, which reaches the others too. A canister can have only 1,000 methods.
   */
  readonly tableMethods?:
    boolean | { readonly only: readonly string[] } | { readonly except: readonly string[] };
  /**
   * More ways for callers to reach the tables of `endpoints`. A canister has the code of only those that it lists.
   *
   * @example
   * serve: [graphql()]
   */
  readonly serve?: readonly FrontEnd[];
  /** The application's own functions: the result of `implement`. */
  readonly functions?: Implementation<Of>;
  readonly transactions?: Partial<TransactionLimits>;
  /**
   * What callers with no grant may spend: in one call, and all together. Set `cyclesPerHour` if any table is open to them.
   *
   * @example
   * budgets: { cyclesPerHour: 100e9, databaseBytes: 1e9, reserveCycles: 200e9 }
   */
  readonly budgets?: Partial<Budgets>;
  /** Backfills, in the order in which they must run, and recurring jobs. */
  readonly jobs?: readonly Job[];
  /**
   * How much of the past the feeds keep, for the tables that have `changes: true`.
   *
   * @example
   * changes: { keepSeconds: 86_400, keepBytes: 100e6 }
   */
  readonly changes?: Partial<ChangeRetention>;
  /** Reads to plan at init and upgrade, so that query calls of the same form are cheap. Any values will do. */
  readonly prepare?: BatchBuilder<Of['classes'], readonly Request[]>;
}

/** A canister class: the entry file's default export, alone or in an array with the application's own. */
export interface DatabaseCanister<Of extends Schema> {
  new (): object;
  /** The database for the application's own methods, with the rights of whoever called them. */
  asCaller(): EmbeddedDatabase<Of>;
  /** The same with no access checks. */
  withFullRights(): EmbeddedDatabase<Of>;
}

const OPTIONS = [
  'schema',
  'endpoints',
  'tableMethods',
  'transactions',
  'budgets',
  'changes',
  'prepare',
  'jobs',
  'serve',
  'functions',
];

/** The tables that an option chooses. */
function chosenTables(
  schema: Schema,
  option: 'endpoints' | 'tableMethods',
  choice: DatabaseCanisterOptions<Schema>['endpoints'] = true,
): TableDef[] {
  const tables = [...schema.tables.values()];
  if (typeof choice === 'boolean') return choice ? tables : [];
  const { only, except, ...others } = Object(choice) as Record<string, unknown>;
  const names = only ?? except;
  if (!Array.isArray(names) || (only && except) || Object.keys(others).length > 0) {
    throw failure('INVALID_SCHEMA', `${option} takes true, false, { only: [...] } or { except: [...] }.`);
  }
  for (const name of names as string[]) {
    if (schema.tables.has(name)) continue;
    const known = [...schema.tables.keys()].join(', ');
    throw failure('INVALID_SCHEMA', `${option} names '${name}', which is not one of the tables: ${known}.`);
  }
  return tables.filter(({ name }) => names.includes(name) === (names === only));
}

/**
 * Makes the canister class of a database. Export it from the entry file, alone or in an array with your own classes.
 *
 * @example
 * export default databaseCanister({ schema, endpoints: { except: ['secrets'] } });
 */
export function databaseCanister<Of extends Schema>(
  options: DatabaseCanisterOptions<Of>,
): DatabaseCanister<Of> {
  const unknown = Object.keys(options).find((option) => !OPTIONS.includes(option));
  if (unknown !== undefined) {
    throw failure(
      'INVALID_SCHEMA',
      `databaseCanister has no option '${unknown}'. It has: ${OPTIONS.join(', ')}.`,
    );
  }
  const { schema, prepare } = options;
  const budgets = budgetsFrom(options.budgets);
  const exposed = chosenTables(schema, 'endpoints', options.endpoints);
  const withMethods = chosenTables(schema, 'tableMethods', options.tableMethods);
  const shard = shards?.(schema, options.endpoints === false ? undefined : () => service.endpoints);
  const extensions: Extension[] = [
    ...(shard ? [shard] : []),
    ...(certified?.(schema) ?? []),
    ...servedExtensions(options.serve),
  ];
  const builtInJobs = extensions.flatMap((extension) => extension.jobs?.({ schema, exposed }) ?? []);
  const jobs = [...worksOf(schema, options.jobs), ...worksOf(schema, builtInJobs)];
  const anyJob = (options.jobs?.[0] ?? builtInJobs[0]) as ScheduledJob | undefined;
  if (anyJob) extensions.push(anyJob.scheduler(jobs, options.endpoints !== false));
  const { functions } = options;
  if (functions !== undefined) {
    if (!Object.hasOwn(Object(functions) as object, 'extend'))
      throw failure('INVALID_SCHEMA', 'functions takes the result of implement.');
    extensions.push(functions.extend(schema, budgets.cyclesPerHour !== Infinity));
  }
  const service: Service = withEndpoints(
    options.endpoints === false ? NO_SERVICE : serviceFor(exposed, withMethods),
    extensions.flatMap((extension) => extension.endpoints?.({ schema, exposed }) ?? []),
    budgets,
  );
  const limits = transactionLimits(options.transactions);
  const prepared = prepare ? buildBatch<Of['classes'], readonly Request[]>(schema, prepare).requests : [];
  const canister = new RunningCanister({
    schema,
    exposed,
    limits,
    budgets,
    log: changeLog?.(schema, options.changes),
    openShard: shard?.open,
    service,
    extensions,
    jobs,
    prepared: prepared.map(({ step }) => step),
  });

  // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- Azle takes a canister only as a class.
  return class Cistern {
    declare static _azleCanisterClassMeta?: AzleClassMeta;
    static readonly databaseInfo: DatabaseInfo = {
      schema,
      graphql: () => options.serve?.find(({ graphqlSchema }) => graphqlSchema)?.graphqlSchema?.(),
      warnings: () => budgetWarnings(exposed, options.budgets, functions?.openNames),
      methods: () =>
        service.endpoints.filter((endpoint) => canister.serves(endpoint)).map(({ method }) => method),
      candid: () => printService([Args], Cistern.databaseInfo.methods()),
    };
    static asCaller = (): EmbeddedDatabase<Of> => canister.asCaller;
    static withFullRights = (): EmbeddedDatabase<Of> => canister.withFullRights;

    constructor() {
      if (Cistern._azleCanisterClassMeta) canister.register(new MethodTable(Cistern._azleCanisterClassMeta));
    }
  };
}
