import {
  allowingReferences,
  checkFunction,
  CisternError,
  failure,
  invalidQuery,
  LIMITS,
  messageWithoutRow,
  type Literal,
  type Outcome,
  type Schema,
  type TableClasses,
} from '#schema';
import { insert, upsert } from './inserts.ts';
import type { Operation } from './model.ts';
import { hasReferred, ref, withReferences } from './references.ts';
import type { Request } from './request.ts';
import { sqlExecute, sqlQuery } from './sql.ts';
import { TableCalls, type Dispatch, type Watch } from './table-calls.ts';
import type { Api, BatchBuilder, BatchResults } from './types/api.ts';

function createApi({ api: tables }: Schema, dispatch: Dispatch, watch?: Watch): unknown {
  const api: Record<string, unknown> = {
    sql: {
      query: (statement: unknown, ...values: unknown[]) =>
        dispatch((given) => sqlQuery(given, values), statement),
      execute: (statement: unknown, ...values: unknown[]) =>
        dispatch((given) => sqlExecute(given, values), statement),
    },
  };
  tables.forEach((table, key) => {
    api[key] = new TableCalls({ tables, table, key, dispatch, watch });
  });
  return api;
}

/** A single row is sent as a list of one. This takes the needless "row 0" out of its errors. */
function reworded(error: unknown, build: unknown): unknown {
  if (error instanceof CisternError && (build === insert || build === upsert)) {
    error.message = messageWithoutRow(error);
  }
  return error;
}

/** Makes the request that `build` would, in a cheaper way, or else gives undefined. */
export type Shortening = (
  build: unknown,
  subject: unknown,
  first: unknown,
  second: unknown,
) => Request | undefined;

/** Makes the tables and `sql` of a synchronous database. `run` runs one request and returns its result. */
export function syncApi<Classes extends TableClasses>(
  schema: Schema<Classes>,
  run: (request: Request) => unknown,
  shorten?: Shortening,
): Api<Classes, 'sync'> {
  const dispatch: Dispatch = (build, subject, first, second) => {
    try {
      return run(shorten?.(build, subject, first, second) ?? build(subject, first, second));
    } catch (error) {
      throw reworded(error, build);
    }
  };
  return createApi(schema, dispatch) as Api<Classes, 'sync'>;
}

/** Makes the tables and `sql` of an asynchronous database. A mistake in a call rejects its promise. */
export function asyncApi<Classes extends TableClasses>(
  schema: Schema<Classes>,
  run: (request: Request) => Promise<unknown>,
  watch?: Watch,
): Api<Classes, 'async'> {
  const dispatch: Dispatch = async (build, subject, first, second) => {
    try {
      return await run(build(subject, first, second));
    } catch (error) {
      throw reworded(error, build);
    }
  };
  return createApi(schema, dispatch, watch) as Api<Classes, 'async'>;
}

const requestApis = new WeakMap<Schema, unknown>();
/** While a batch's function runs, the writes that it has built, so that one it does not return is noticed. */
let writesMade: Request[] | undefined;

const describe: Dispatch = (build, subject, first, second) => {
  try {
    const request = Object.assign(
      allowingReferences(() => build(subject, first, second)),
      { ref },
    );
    if (request.writes) writesMade?.push(request);
    return request;
  } catch (error) {
    throw reworded(error, build);
  }
};

/** Makes the `b` of a batch: tables and `sql` whose calls give their requests without running them. */
export function requestApi<Classes extends TableClasses>(schema: Schema<Classes>): Api<Classes, 'request'> {
  if (!requestApis.has(schema)) requestApis.set(schema, createApi(schema, describe));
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
  readonly requests: readonly Request[];
  read(outcomes: readonly Outcome[]): BatchResults<Requests>;
}

export function buildBatch<Classes extends TableClasses, const Requests extends readonly Request[]>(
  schema: Schema<Classes>,
  build: BatchBuilder<Classes, Requests>,
): Batch<Requests> {
  checkFunction('A batch', build);
  const [outer, writes] = [writesMade, [] as Request[]];
  let requests: Requests;
  try {
    writesMade = writes;
    requests = build(requestApi(schema));
  } finally {
    writesMade = outer;
  }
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
  if (writes.some((write) => !requests.includes(write))) {
    invalidQuery(
      undefined,
      'A batch runs only the calls that its function returns, and one of its writes was left out.',
    );
  }
  return {
    requests: hasReferred ? requests.map(withReferences) : requests,
    read: (outcomes) =>
      requests.map((request, index) => request.read(outcomes[index] as Outcome)) as BatchResults<Requests>,
  };
}

/** The request of one call. `of` is what the function was given to. */
export function buildRequest<Classes extends TableClasses>(
  schema: Schema<Classes>,
  build: BatchBuilder<Classes, Request>,
  of: string,
): Request {
  checkFunction(of, build);
  const request = build(requestApi(schema));
  checkRequest(request, of);
  return request;
}

/** The operation of one call, for `explain`. */
export function buildOperation<Classes extends TableClasses>(
  schema: Schema<Classes>,
  build: BatchBuilder<Classes, Request>,
): Operation<Literal> {
  return buildRequest(schema, build, 'explain').step.operation;
}
