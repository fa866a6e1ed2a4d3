import { asyncApi, buildBatch, requestApi, type Request, type Watch } from '#query';
import { CisternError, failure, invalidQuery, optionsOf, type Schema } from '#schema';
import { changes } from '../live/changes.ts';
import type { BatchOptions } from '../types.ts';
import { insertInChunks } from './chunks.ts';
import { iterate } from './iterate.ts';
import type { Run } from './run.ts';

interface UntypedTable {
  page(options: object): never;
  insertMany(rows: unknown, options: object): Request;
  changes?: unknown;
  iterate?: unknown;
  insertInChunks?: unknown;
}

const tableOf = (api: object, key: string): UntypedTable =>
  (api as Record<string, UntypedTable>)[key] as UntypedTable;

/** A single call is sent as a batch of one. This takes the needless step number out of its errors. */
export function withoutStep(error: unknown): never {
  if (!(error instanceof CisternError) || error.step === undefined) throw error;
  const { code, message, table, column, rule, row, cause } = error;
  throw failure(code, message, { table, column, rule, row }, cause === undefined ? undefined : { cause });
}

/** Makes the tables, `sql` and `batch` of a client or a transaction. Their types are in types.ts. */
export function dataApi(schema: Schema, run: Run, watch?: Watch): object {
  const runOne = (request: Request): Promise<unknown> =>
    run([request]).then((results) => results[0], withoutStep);
  const api = asyncApi(schema, runOne, watch);
  schema.api.forEach((definition, key) => {
    const { name } = definition;
    const table = tableOf(api, key);
    table.changes = (options: unknown) => changes(definition, runOne, options);
    table.iterate = (options: unknown) => iterate(name, (page) => table.page(page), options);
    table.insertInChunks = (rows: unknown, options: unknown) =>
      insertInChunks(name, (many) => tableOf(requestApi(schema), key).insertMany(rows, many), run, options);
  });
  return Object.assign(api, {
    async batch(build: () => readonly Request[], given?: BatchOptions): Promise<unknown[]> {
      const options = optionsOf(undefined, 'batch', given, ['idempotencyKey']);
      const { idempotencyKey } = options;
      // A key that was meant but is undefined would leave a retry unguarded.
      if ('idempotencyKey' in options && typeof idempotencyKey !== 'string') {
        invalidQuery(undefined, 'idempotencyKey must be a string.');
      }
      const { requests } = buildBatch(schema, build);
      return requests.length === 0
        ? []
        : run(requests, { idempotencyKey: idempotencyKey as string | undefined });
    },
  });
}
