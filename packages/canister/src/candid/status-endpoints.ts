import { explainOperation, migrationStatus, type Caller, type Database } from '#database';
import { METHODS } from '#protocol';
import type { Operation } from '#query';
import type { Slot } from '#schema';
import { quote } from '#schema/sql';
import { callerIsController, ic } from '../ic.ts';
import { describeSchema } from './describe.ts';
import { plainEndpoint, type Endpoint, type Guard } from './endpoint.ts';
import { ANY_RIGHT } from './guards.ts';

export const OPERATOR_OR_CONTROLLER: Guard = {
  admits: ({ access }) => access.canOperate || callerIsController(),
  needs: 'the right to operate, or a controller',
  admitsControllers: true,
};

function rowCounts({ engine, schema }: Database): [string, bigint][] {
  return [...schema.tables.values()].map(({ name, storedName }) => {
    const [row] = engine.sql.query(`SELECT count(*) FROM ${quote(storedName)}`);
    return [name, BigInt(row?.[0] as number)];
  });
}

function metrics([options]: [{ count_rows: boolean }], _caller: Caller, database: Database): unknown {
  const open = database.transactions.sweep();
  const usage = database.engine.storage.usage();
  return {
    Ok: {
      database_bytes: BigInt(usage.databaseBytes),
      stable_bytes: BigInt(usage.stableBytes),
      heap_bytes: BigInt(usage.heapBytes),
      heap_limit_bytes: BigInt(usage.heapLimitBytes),
      transaction_bytes: BigInt(usage.branchBytes),
      open_transactions: open,
      cycles: ic().canisterCycleBalance(),
      stranger_cycles:
        database.budgets.cyclesPerHour === Infinity ? undefined : BigInt(database.engine.meter.cyclesSpent()),
      rows: options.count_rows ? rowCounts(database) : undefined,
    },
  };
}

/** The methods that tell about the database, and not its rows. */
export const STATUS_ENDPOINTS: readonly Endpoint[] = [
  plainEndpoint(METHODS.describe, ANY_RIGHT, (_args, { access }, { schema }) => ({
    Ok: describeSchema(schema, access),
  })),
  plainEndpoint(
    METHODS.explain,
    ANY_RIGHT,
    ([operation]: [Operation<Slot>], { access }, { engine, schema }) => ({
      Ok: explainOperation(operation, { engine, schema, access }),
    }),
  ),
  plainEndpoint(METHODS.metrics, OPERATOR_OR_CONTROLLER, metrics),
  plainEndpoint(METHODS.migrationStatus, OPERATOR_OR_CONTROLLER, (_args, _caller, { engine }) => ({
    Ok: migrationStatus(engine),
  })),
];
