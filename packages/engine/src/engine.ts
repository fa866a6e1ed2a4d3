import type { Meter } from './meter.ts';
import type { SqlEngine } from './sql/sql-engine.ts';
import type { StorageEngine } from './storage/storage-engine.ts';
import type { TransactionRecords } from './transaction-records.ts';
import type { ValueEngine } from './values/value-engine.ts';

/** SQLite and the kernel, as TypeScript drives them. It is the same in a canister and in Node. */
export interface Engine {
  readonly sql: SqlEngine;
  readonly storage: StorageEngine;
  readonly values: ValueEngine;
  readonly transactions: TransactionRecords;
  readonly meter: Meter;
}
