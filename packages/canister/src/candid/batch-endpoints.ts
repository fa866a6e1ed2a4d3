import {
  earlierReply,
  keepReply,
  NO_TRANSACTION,
  Route,
  type Caller,
  type Database,
  type KeyedRequest,
} from '#database';
import { Format } from '#engine';
import { METHODS, type Method } from '#protocol';
import type { Sql, Step } from '#query';
import { failure, type Slot } from '#schema';
import { dataHandler, type Endpoint, type Guard, type Repeatable } from './endpoint.ts';
import { ANY_GRANT, ANY_RIGHT, OPERATOR } from './guards.ts';
import type { Reply } from './replies.ts';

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
  answer: (program, shape, inTransaction) => {
    const runs = hasKey(shape) ? undefined : program.plainRuns(Format.Outcome, inTransaction);
    return runs && { runs, outcomes: program.length };
  },
};

/** A write under an idempotency key gets its earlier reply, or leaves this one for next time. */
function appliedOnce(usual: Reply, shape: string, caller: Caller, database: Database): Reply {
  const key = hasKey(shape) ? batchOf(shape).idempotency_key : undefined;
  if (!key) return usual;
  const { values, sql } = database.engine;
  let request: KeyedRequest | undefined;
  let earlier: Uint8Array | undefined;
  // It must not refer to itself: QuickJS frees a cycle only at its next collection, by when the heap has grown.
  return {
    ...usual,
    get bytes() {
      return earlier;
    },
    admit({ writes }) {
      if (values.transactionId() !== NO_TRANSACTION) {
        throw failure(
          'INVALID_QUERY',
          'A batch inside a transaction takes no idempotency key: the commit applies it once.',
        );
      }
      if (!writes) return true;
      request = {
        owner: caller.id,
        key: values.read(key) as string,
        digest: values.requestDigest(),
        time: database.now(),
      };
      earlier = earlierReply(sql, request);
      return earlier === undefined;
    },
    end() {
      if (request) keepReply(database, request, caller);
    },
  };
}

const admitReads: Reply['admit'] = ({ writes }) => {
  if (writes) throw failure('INVALID_QUERY', 'A query call keeps no changes. Send writes to `batch`.');
  return true;
};

const runBatch = dataHandler(BATCH_ROUTE, 'outcomes', appliedOnce);
export const queryBatch = dataHandler(BATCH_ROUTE, 'outcomes', (usual) => ({ ...usual, admit: admitReads }));

function sqlEndpoint(method: Method, guard: Guard, step: (sql: Sql<Slot>) => Step<Slot>): Endpoint {
  const route = new Route((shape) => [step((JSON.parse(shape) as [Sql<Slot>])[0])]);
  return { method, guard, handle: dataHandler(route, 'outcome'), failsCleanly: true };
}

/** The data methods that do not depend on the schema. */
export const BATCH_ENDPOINTS: readonly Endpoint[] = [
  { method: METHODS.batch, guard: ANY_RIGHT, handle: runBatch, repeatable },
  { method: METHODS.batchQuery, guard: ANY_RIGHT, handle: queryBatch, repeatable },
  sqlEndpoint(METHODS.sqlQuery, ANY_GRANT, (sql) => ({ operation: { SqlQuery: sql } })),
  sqlEndpoint(METHODS.sqlExecute, OPERATOR, (sql) => ({ operation: { SqlExecute: sql } })),
];
