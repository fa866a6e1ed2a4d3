import { describe, type ColumnInfo, type Messenger, type Metrics, type TableInfo } from '#client';
import { failure } from '#schema';
import type { ColumnShape, Connection } from '#transfer';
import { Tasks } from './transfers/tasks.ts';

export interface Network {
  /** `local` is a network on this machine, and `remote` any other that is not mainnet. */
  readonly kind: 'development' | 'local' | 'remote' | 'mainnet';
  readonly url: string;
  readonly canister: string;
  /** Set if the canister is one of several in a cluster. */
  readonly shard?: 'home' | 'member';
}

/** The database that the console shows. The connection signs each call, so the page never sees a key. */
export interface StudioDatabase extends Connection {
  readonly network: Network;
  readonly principal: string;
  /** How long the cycles last if the canister gets no calls. Null where storage is free. */
  readonly cyclesOutlook: (metrics: Metrics) => Promise<{
    daysOfCycles: number | null;
    daysUntilFrozen: number | null;
    daysAreEstimated: boolean;
  }>;
}

export type Column = ColumnInfo & ColumnShape;
export type Table = Omit<TableInfo, 'columns'> & { columns: Column[] };

/** What the calls of one running console share. */
export class Session {
  readonly database: StudioDatabase;
  readonly messenger: Messenger;
  readonly tasks = new Tasks();
  #tables: Table[] = [];

  constructor(database: StudioDatabase) {
    this.database = database;
    this.messenger = database.messenger;
  }

  /** Asks the canister afresh. The page has this done whenever it loads or regains the focus. */
  async describe(): Promise<Table[]> {
    return (this.#tables = (await describe(this.messenger)) as Table[]);
  }

  async table(name: string): Promise<Table> {
    const isNamed = (table: Table): boolean => table.name === name;
    const table = this.#tables.find(isNamed) ?? (await this.describe()).find(isNamed);
    if (table) return table;
    throw failure('UNKNOWN_TABLE', `There is no table ${name} that you may use.`, { table: name });
  }
}
