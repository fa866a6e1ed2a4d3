import type { Declarations, Functions } from '#functions';
import type { ChangePage, ChangesOptions, Selected } from '#query';
import type { Inferring, Schema, TablesOf } from '#schema';
import type { FunctionClient } from '../functions/connect-functions.ts';
import type { PrincipalLike } from '../transports/shared.ts';
import type {
  ClientMethods,
  ClientTable,
  ConnectOptions,
  Transaction,
  TransactionHandle,
  TransactionOptions,
} from '../types.ts';
import type { ShardsApi } from './admin.ts';

/** A value of the column that `shardBy` names. */
export type Tenant = string | number | bigint | PrincipalLike;

/** The options of `connectShards`. */
export interface ShardOptions extends ConnectOptions {
  /** How often a call is tried again while its rows are moving: 60 unless given, which takes about a minute. */
  readonly moveRetries?: number;
}

interface OfTenant {
  readonly tenant?: Tenant;
}

interface ShardedTable<T, Tables, Name extends string> extends Omit<ClientTable<T, Tables, Name>, 'changes'> {
  /**
   * As on one canister. The feed of a sharded table is one tenant's, and its position expires when that tenant moves.
   *
   * @example
   * const { changes, next } = await db.orders.changes({ tenant: shop, after });
   */
  changes<const Options = unknown>(
    options?: Inferring<Options, ChangesOptions<T> & OfTenant>,
  ): Promise<ChangePage<T, Selected<T, Options>>>;
}

type ShardedTables<Tables> = {
  readonly [Name in keyof Tables]: ShardedTable<Tables[Name], Tables, Name & string>;
};

/** The `tx` of a cluster's `db.transaction`. It begins with its first call, so it has no id. */
export type ShardedTransaction<Of extends Schema> = Omit<Transaction<Of>, 'id'>;

interface ShardedMethods<Of extends Schema> extends Omit<
  ClientMethods<Of>,
  'consensus' | 'transaction' | 'begin' | 'transactionStatus'
> {
  /** The same cluster, with every read made through consensus. */
  readonly consensus: ShardedClient<Of>;
  readonly shards: ShardsApi & {
    /**
     * The application's functions, on the shard that owns `tenant`. With no tenant, at the home.
     *
     * @example
     * await db.shards.functions(functions, { tenant: shop }).placeOrder({ shop, total: 5 });
     */
    functions<Declared extends Declarations>(
      functions: Functions<Of, Declared>,
      options?: OfTenant,
    ): FunctionClient<Declared>;
    /** The id of the canister that owns a tenant now. */
    ownerOf(tenant: Tenant): Promise<string>;
  };
  /** As on one canister, for one tenant: that of its first call, unless `tenant` is given. A move makes it run again. */
  transaction<Result>(
    work: (tx: ShardedTransaction<Of>) => Result | Promise<Result>,
    options?: TransactionOptions & OfTenant,
  ): Promise<Result>;
  /** Begins a transaction for one tenant, which you commit or roll back yourself. */
  begin(
    options?: OfTenant,
  ): Promise<ShardedTransaction<Of> & AsyncDisposable & Pick<TransactionHandle<Of>, 'commit' | 'rollback'>>;
}

/** A cluster, as `connectShards` gives it: `ShardedClient<typeof schema>`. */
export type ShardedClient<Of extends Schema> = ShardedTables<TablesOf<Of['classes']>> & ShardedMethods<Of>;
