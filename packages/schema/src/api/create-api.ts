import type { Schema, TableClasses } from '../decorators/define-schema.ts';
import { failure } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Literal, Outcome } from '../model/values.ts';
import type { Operation } from '../query/model.ts';
import { invalidQuery } from './options.ts';
import type { Request } from './request.ts';
import { sqlExecute, sqlQuery } from './sql.ts';
import { TableCalls, type Dispatch } from './table-calls.ts';
import type { Api, BatchBuilder, BatchResults } from './types/api.ts';

function createApi({ api: tables }: Schema, dispatch: Dispatch): unknown {
  const api: Record<string, unknown> = {
    sql: {
      query: (statement: unknown, ...values: unknown[]) =>
        dispatch((given) => sqlQuery(given, values), statement),
      execute: (statement: unknown, ...values: unknown[]) =>
        dispatch((given) => sqlExecute(given, values), statement),
    },
  };
  tables.forEach((table, key) => {
    api[key] = new TableCalls({ tables, table, key, dispatch });
  });
  return api;
}

/** The tables and `sql` of a database that answers at once. `run` gives `request.read(outcome)`. */
export function syncApi<Classes extends TableClasses>(
  schema: Schema<Classes>,
  run: (request: Request) => unknown,
): Api<Classes, 'sync'> {
  const dispatch: Dispatch = (build, subject, first, second) => run(build(subject, first, second));
  return createApi(schema, dispatch) as Api<Classes, 'sync'>;
}

/** The same for a database that answers later. A mistake in a call rejects its promise. */
export function asyncApi<Classes extends TableClasses>(
  schema: Schema<Classes>,
  run: (request: Request) => Promise<unknown>,
): Api<Classes, 'async'> {
  const dispatch: Dispatch = async (build, subject, first, second) => run(build(subject, first, second));
  return createApi(schema, dispatch) as Api<Classes, 'async'>;
}

const requestApis = new WeakMap<Schema, unknown>();

/** The same calls, giving their requests without running them. */
export function requestApi<Classes extends TableClasses>(schema: Schema<Classes>): Api<Classes, 'request'> {
  if (!requestApis.has(schema))
    requestApis.set(
      schema,
      syncApi(schema, (request) => request),
    );
  return requestApis.get(schema) as Api<Classes, 'request'>;
}

function checkRequest(request: unknown, of: string): void {
  if (typeof (request as Partial<Request> | null | undefined)?.step !== 'object') {
    invalidQuery(
      undefined,
      `${of} takes only calls on its function's own argument, such as b.users.select().`,
    );
  }
}

export interface Batch<Requests extends readonly Request[]> {
  readonly requests: Requests;
  read(outcomes: readonly Outcome[]): BatchResults<Requests>;
}

export function buildBatch<Classes extends TableClasses, const Requests extends readonly Request[]>(
  schema: Schema<Classes>,
  build: BatchBuilder<Classes, Requests>,
): Batch<Requests> {
  const requests = build(requestApi(schema));
  const built: unknown = requests;
  if (!Array.isArray(built)) {
    invalidQuery(undefined, "A batch's function must return an array of calls, and cannot be async.");
  }
  if (requests.length > LIMITS.batchLength) {
    throw failure(
      'LIMIT_EXCEEDED',
      `A batch has at most ${LIMITS.batchLength} steps. For many rows, use insertMany.`,
    );
  }
  for (const request of requests) checkRequest(request, 'A batch');
  return {
    requests,
    read: (outcomes) =>
      requests.map((request, index) => request.read(outcomes[index] as Outcome)) as BatchResults<Requests>,
  };
}

/** The operation of one call, for `explain`. */
export function buildOperation<Classes extends TableClasses>(
  schema: Schema<Classes>,
  build: BatchBuilder<Classes, Request>,
): Operation<Literal> {
  const request = build(requestApi(schema));
  checkRequest(request, 'explain');
  return request.step.operation;
}
