import { createStatements, isOwnTable, type Caller, type Database } from '#database';
import { OPERATION_METHODS as METHODS, type Method } from '#protocol';
import type { Slot } from '#schema';
import { Operations } from '../backups/backup-service.ts';
import { plainEndpoint, type Endpoint } from './endpoint.ts';
import { OPERATOR } from './guards.ts';

/** A nat64 in a shape, which is text from 2^53 up. */
type Wide = number | string;

/** The fields of all the methods' records. */
interface Request {
  readonly id: Wide;
  readonly first: number;
  readonly count: number;
  readonly chunk: number;
  readonly size: Wide;
  readonly sha256: Slot;
  readonly offset: Wide;
  readonly bytes: Slot;
  readonly skip_scans: boolean;
}

type Answer = (request: Request, operations: Operations, database: Database, caller: Caller) => unknown;

const operationsOf = new WeakMap<Database, Operations>();

function operation(method: Method, answer: Answer): Endpoint {
  return plainEndpoint(method, OPERATOR, ([request]: [Request], caller, database) => {
    const operations = operationsOf.get(database) ?? new Operations(database);
    operationsOf.set(database, operations);
    return { Ok: answer(request, operations, database, caller) ?? null };
  });
}

const bytesAt = (slot: Slot, { engine }: Database): Uint8Array => engine.values.read(slot) as Uint8Array;

export const OPERATION_ENDPOINTS: readonly Endpoint[] = [
  operation(METHODS.schemaSql, (_request, _operations, { engine }) =>
    createStatements(engine.sql, isOwnTable),
  ),

  operation(METHODS.backupBegin, (_request, operations) => operations.backups.begin(operations.nextId())),
  operation(METHODS.backupDigests, ({ id, first, count }, { backups }) =>
    backups.digests(Number(id), first, count),
  ),
  operation(METHODS.backupRead, ({ id, chunk }, { backups }) => backups.read(Number(id), chunk)),
  operation(METHODS.backupEnd, ({ id }, { backups }) => backups.end(Number(id))),

  operation(METHODS.restoreBegin, ({ size, sha256 }, operations, database) =>
    operations.uploads.begin(operations.nextId(), Number(size), bytesAt(sha256, database)),
  ),
  operation(METHODS.restoreWrite, ({ id, offset, bytes }, { uploads }, database) =>
    uploads.write(Number(id), Number(offset), bytesAt(bytes, database)),
  ),
  operation(METHODS.restoreCommit, ({ id, skip_scans }, operations, _database, caller) =>
    operations.restore(Number(id), skip_scans, caller),
  ),
  operation(METHODS.restoreAbort, ({ id }, { uploads }) => uploads.abort(Number(id))),
];
