import type { Bridge } from './bridge/bridge.ts';
import type { Engine } from './engine.ts';
import { Meter } from './meter.ts';
import { createSqlEngine } from './sql/create-sql-engine.ts';
import { createStorageEngine } from './storage/create-storage-engine.ts';
import { TransactionRecords } from './transaction-records.ts';
import { createValueEngine } from './values/create-value-engine.ts';

/** Nothing is read or written until `sql.open()`. */
export function createEngine(bridge: Bridge): Engine {
  return {
    sql: createSqlEngine(bridge),
    storage: createStorageEngine(bridge),
    values: createValueEngine(bridge),
    transactions: new TransactionRecords(bridge),
    meter: new Meter(bridge),
  };
}
