import type { ScalarLiteral, TableDef } from '#schema';
import { principalOf, type Caller } from '../access/caller.ts';
import type { RunContext } from '../plan/contexts.ts';
import type { KeyCounters } from './key-counters.ts';

const literalOf = (caller: Caller): ScalarLiteral => ({
  kind: 'principal',
  value: principalOf(caller),
});

/** A run on the database itself. */
export function directRun(caller: Caller, keys: KeyCounters): RunContext {
  return {
    inTransaction: false,
    caller: () => literalOf(caller),
    firstKey: (table) => keys.firstKey(table),
    // SQLite's own counter has seen them.
    keysTaken: () => undefined,
  };
}

/** A run on a transaction's branch. `counted` are the tables that `keys` has been prepared for. */
export function transactionRun(
  caller: Caller,
  keys: KeyCounters,
  transaction: number,
  counted: readonly TableDef[],
): RunContext {
  return {
    inTransaction: true,
    caller: () => literalOf(caller),
    firstKey: (table) => (counted.includes(table) ? keys.firstKey(table, transaction) : undefined),
    keysTaken: (table, next, mostHeld) => keys.take(transaction, table, next, mostHeld),
  };
}
