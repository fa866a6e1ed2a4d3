import { earlierReply, keepReply, NO_TRANSACTION, Route } from '#database';
import { Format } from '#engine';
import { METHODS, type Method } from '#protocol';
import type { Sql, Step } from '#query';
import { failure, type Slot } from '#schema';
import type { Endpoint, Guard, Handler, Repeatable } from './endpoint.ts';
import { ANY_GRANT, ANY_RIGHT, OPERATOR } from './guards.ts';

interface Batch {
  readonly steps: readonly Step<Slot>[];
  readonly idempotency_key?: Slot;
}

const batchOf = (shape: string): Batch => (JSON.parse(shape) as [Batch])[0];

/** Both batch methods share their programs, so a read that an update has planned is ready for queries. */
export const BATCH_ROUTE = new Route((shape) => batchOf(shape).steps);

// Quotes inside a shape's strings are escaped, so this can only be the field.
const hasKey = (shape: string): boolean => shape.includes('"idempotency_key":');

const repeatable: Repeatable = {
  route: BATCH_ROUTE,
  answer: (program, shape) => {
    const runs = hasKey(shape) ? undefined : program.plainRuns(Format.Outcome);
    return runs && { runs, outcomes: program.length };
  },
};

const runBatch: Handler = (shape, caller, database) => {
  const { values, sql } = database.engine;
  const transaction = values.transactionId();
  const program = database.programs.get(BATCH_ROUTE, shape, caller.access);
  const key = hasKey(shape) ? batchOf(shape).idempotency_key : undefined;
  if (key && transaction !== NO_TRANSACTION) {
    throw failure(
      'INVALID_QUERY',
      'A batch inside a transaction takes no idempotency key: the commit applies it once.',
    );
  }
  const request =
    key && program.writes
      ? {
          owner: caller.id,
          key: values.read(key) as string,
          digest: values.requestDigest(),
          time: database.now(),
        }
      : undefined;
  const earlier = request && earlierReply(sql, request);
  if (!earlier) {
    database.execute(program, caller, transaction, (context) => {
      values.reply.beginOutcomes(program.length);
      program.run(Format.Outcome, context);
      if (request) keepReply(sql, request, values.reply.bytes());
    });
  }
  values.reply.send(earlier);
};

const queryBatch: Handler = (shape, caller, database) => {
  const { values } = database.engine;
  const transaction = values.transactionId();
  const program = database.programs.get(BATCH_ROUTE, shape, caller.access);
  if (program.writes)
    throw failure('INVALID_QUERY', 'A query call keeps no changes. Send writes to `batch`.');
  database.execute(program, caller, transaction, (context) => {
    values.reply.beginOutcomes(program.length);
    program.run(Format.Outcome, context);
  });
  values.reply.send();
};

function sqlEndpoint(method: Method, guard: Guard, step: (sql: Sql<Slot>) => Step<Slot>): Endpoint {
  const route = new Route((shape) => [step((JSON.parse(shape) as [Sql<Slot>])[0])]);
  return {
    method,
    guard,
    handle: (shape, caller, database) => {
      const { values } = database.engine;
      const transaction = values.transactionId();
      const program = database.programs.get(route, shape, caller.access);
      database.execute(program, caller, transaction, (context) => {
        values.reply.beginOutcomes();
        program.run(Format.Outcome, context);
      });
      values.reply.send();
    },
  };
}

/** The data methods that do not depend on the schema. */
export const BATCH_ENDPOINTS: readonly Endpoint[] = [
  { method: METHODS.batch, guard: ANY_RIGHT, handle: runBatch, repeatable },
  { method: METHODS.batchQuery, guard: ANY_RIGHT, handle: queryBatch, repeatable },
  sqlEndpoint(METHODS.sqlQuery, ANY_GRANT, (sql) => ({ operation: { SqlQuery: sql } })),
  sqlEndpoint(METHODS.sqlExecute, OPERATOR, (sql) => ({ operation: { SqlExecute: sql } })),
];
