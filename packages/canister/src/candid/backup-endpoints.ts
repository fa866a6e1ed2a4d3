import { createStatements, isOwnTable, type Caller, type Database } from '#database';
import { OPERATOR_METHODS as METHODS, type Method } from '#protocol';
import type { Slot } from '#schema';
import { BackupService } from '../backups/backup-service.ts';
import { plainEndpoint, type Endpoint } from './endpoint.ts';
import { OPERATOR } from './guards.ts';

/** A nat64 in a shape, which is text from 2^53 up. */
type Wide = number | string;

/** The fields of all the methods' records. */
interface BackupArguments {
  readonly id: Wide;
  readonly first: number;
  readonly count: number;
  readonly chunk: number;
  readonly size: Wide;
  readonly sha256: Slot;
  readonly offset: Wide;
  readonly bytes: Slot;
  readonly skip_scans: boolean;
  readonly slice?: Wide | null;
}

type Answer = (
  request: BackupArguments,
  service: BackupService,
  database: Database,
  caller: Caller,
) => unknown;

const servicesByDatabase = new WeakMap<Database, BackupService>();

export function isBackingUp(database: Database): boolean {
  return servicesByDatabase.get(database)?.backups.isAnyOpen() === true;
}

function backupEndpoint(method: Method, answer: Answer): Endpoint {
  return plainEndpoint(method, OPERATOR, ([request]: [BackupArguments], caller, database) => {
    const service = servicesByDatabase.get(database) ?? new BackupService(database);
    servicesByDatabase.set(database, service);
    return { Ok: answer(request, service, database, caller) ?? null };
  });
}

const bytesAt = (slot: Slot, { engine }: Database): Uint8Array => engine.values.read(slot) as Uint8Array;

export const BACKUP_ENDPOINTS: readonly Endpoint[] = [
  backupEndpoint(METHODS.schemaSql, (_request, _service, { engine }) =>
    createStatements(engine.sql, isOwnTable),
  ),

  backupEndpoint(METHODS.backupBegin, (_request, service) => service.backups.begin(service.nextId())),
  backupEndpoint(METHODS.backupDigests, ({ id, first, count }, { backups }) =>
    backups.digests(Number(id), first, count),
  ),
  backupEndpoint(METHODS.backupRead, ({ id, chunk }, { backups }) => backups.read(Number(id), chunk)),
  backupEndpoint(METHODS.backupEnd, ({ id }, { backups }) => backups.end(Number(id))),

  backupEndpoint(METHODS.restoreBegin, ({ size, sha256 }, service, database) =>
    service.uploads.begin(service.nextId(), Number(size), bytesAt(sha256, database)),
  ),
  {
    ...backupEndpoint(METHODS.restoreWrite, ({ id, offset, bytes }, { uploads }, database) =>
      uploads.write(Number(id), Number(offset), bytesAt(bytes, database)),
    ),
    failsCleanly: true,
  },
  backupEndpoint(
    METHODS.restoreCommit,
    ({ id, skip_scans, slice }, service, _database, caller) =>
      (skip_scans || slice === undefined || slice === null
        ? undefined
        : service.scanSlice(Number(id), Number(slice))) ?? service.restore(Number(id), skip_scans, caller),
  ),
  backupEndpoint(METHODS.restoreAbort, ({ id }, { uploads }) => uploads.abort(Number(id))),
];
