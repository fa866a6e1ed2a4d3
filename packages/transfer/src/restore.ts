import { statSync } from 'node:fs';
import { remoteMethod } from '#client';
import { HEADER_BYTES, headerProblem, verifyForeignKeys, type AppliedRelease } from '#database';
import type { SqlEngine } from '#engine';
import { OPERATOR_METHODS } from '#protocol';
import { failure, hasCode, messageOf, type ErrorCode } from '#schema';
import { copyRows } from './copy-rows.ts';
import { chunksOf, sha256Of, sizeOfFile } from './files/chunks.ts';
import { LocalDatabase } from './files/local-database.ts';
import { insist, type Connection } from './remote/connection.ts';
import { remoteTables } from './remote/tables.ts';
import { byteSize } from './wording.ts';

export interface RestoreOptions {
  readonly yes?: boolean;
  readonly copyRows?: boolean;
}

interface Upload {
  readonly id: bigint;
  readonly received: bigint;
}

interface CommitReply extends AppliedRelease {
  readonly scanning?: { readonly stage: string; readonly done: bigint; readonly total: bigint };
}

/** How the canister is asked to scan the file. */
type Scans = 'at once' | 'in slices' | 'not at all';

export const SCHEMA_SQL = remoteMethod<string[]>(OPERATOR_METHODS.schemaSql);
const BEGIN = remoteMethod<Upload>(OPERATOR_METHODS.restoreBegin);
const WRITE = remoteMethod<Upload>(OPERATOR_METHODS.restoreWrite);
const COMMIT = remoteMethod<CommitReply>(OPERATOR_METHODS.restoreCommit);
const ABORT = remoteMethod<null>(OPERATOR_METHODS.restoreAbort);

/** With its envelope, this stays under the IC's 2 MiB for a message. */
const CHUNK_BYTES = 30 * 65536;
/** About what one call can scan. Unlike slices, a call that refuses its file ends no transaction. */
const MOST_BYTES_AT_ONCE = 150_000_000;
const SLICE_INSTRUCTIONS = 10_000_000_000n;
const REFUSAL = /Restore refused\. ([A-Z_]+): (.*?)(?:\\n|\n|$)/;
const TOO_MUCH_MEMORY = /limit for the number of accessed pages/i;

/** Checks a file here, where that is free, uploads it, and has the canister switch over to it. */
export async function restore(
  connection: Connection,
  path: string,
  options: RestoreOptions,
): Promise<AppliedRelease> {
  const { messenger, name, dialog } = connection;
  checkFile(path);
  // Asked before the slow local checks, because it also fails for a caller who is no operator.
  const structure = await messenger.call(SCHEMA_SQL);
  using source = new LocalDatabase();
  const damage = source.load(path);
  if (damage !== undefined) throw new Error(`${path} is damaged, and was not uploaded: ${damage}`);

  using copy = options.copyRows || !hasHistory(source.engine.sql) ? new LocalDatabase() : undefined;
  const tables = copy ? await remoteTables(messenger) : [];
  try {
    const warnings = copy ? copyRows(source.engine.sql, copy.engine.sql, structure, tables) : [];
    for (const warning of warnings) dialog.note(`warning: ${warning}.`);
  } catch (cause) {
    throw new Error(`${path} cannot be restored: ${messageOf(cause)}.`, { cause });
  }
  verifyForeignKeys((copy ?? source).engine.sql, `reading ${path}`);

  if (!options.yes)
    await dialog.confirm(`This replaces ALL the data of ${name} with that of ${path}.`, '--yes');
  const switchOver = await stage(connection, copy?.save() ?? path);
  return await switchOver();
}

/** Uploads a file beside the database, and gives the step that switches over to it. */
export async function stage(connection: Connection, path: string): Promise<() => Promise<AppliedRelease>> {
  const scans = sizeOfFile(path) > MOST_BYTES_AT_ONCE ? 'in slices' : 'at once';
  const id = await upload(connection, path);
  return () => commit(connection, id, scans);
}

export function checkFile(path: string): void {
  const size = sizeOfFile(path);
  const [header = new Uint8Array()] = chunksOf(path, HEADER_BYTES);
  const problem = headerProblem(header, size);
  if (problem !== undefined) throw new Error(`${path} ${problem}.`);
  for (const beside of [`${path}-wal`, `${path}-journal`]) {
    if (!statSync(beside, { throwIfNoEntry: false })?.size) continue;
    throw new Error(
      `Part of ${path} is in ${beside}. Make a whole copy first, with SQLite's VACUUM INTO 'copy.sqlite'.`,
    );
  }
}

/** Whether the file is a Cistern backup. Other tools have a `_migrations` table too, with other columns. */
function hasHistory(sql: SqlEngine): boolean {
  return (
    sql.query("SELECT 1 FROM pragma_table_info('_migrations') WHERE name IN ('position', 'checksum')")
      .length === 2
  );
}

async function upload({ messenger, dialog }: Connection, path: string): Promise<bigint> {
  const size = sizeOfFile(path);
  const sha256 = { kind: 'blob', value: sha256Of(chunksOf(path, CHUNK_BYTES)) };
  const { id, received } = await insist(messenger, BEGIN, { size: BigInt(size), sha256 });
  let offset = Number(received);
  if (offset > 0) dialog.note(`The canister has the first ${byteSize(offset)} already.`);
  const progress = dialog.progress();
  try {
    for (const chunk of chunksOf(path, CHUNK_BYTES, offset)) {
      await insist(messenger, WRITE, { id, offset: BigInt(offset), bytes: { kind: 'blob', value: chunk } });
      offset += chunk.length;
      progress(`Uploaded ${byteSize(offset)} of ${byteSize(size)}`);
    }
  } catch (cause) {
    throw new Error(`${messageOf(cause)}\nThe data has not changed. Run the same command again to go on.`, {
      cause,
    });
  }
  return id;
}

/** A canister that knows no slices ignores the request for one, and tries the whole. */
async function askToCommit(
  { messenger, dialog }: Connection,
  id: bigint,
  scans: Scans,
): Promise<AppliedRelease> {
  const slice = scans === 'in slices' ? SLICE_INSTRUCTIONS : undefined;
  const progress = dialog.progress();
  for (;;) {
    const { migrations, seeds, scanning } = await insist(messenger, COMMIT, {
      id,
      skip_scans: scans === 'not at all',
      slice,
    });
    if (!scanning) return { migrations, seeds };
    const { stage, done, total } = scanning;
    if (total > 0n) progress(`Scanning ${stage}: ${byteSize(Number(done))} of ${byteSize(Number(total))}`);
  }
}

async function commit(connection: Connection, id: bigint, scans: Scans): Promise<AppliedRelease> {
  const { messenger, dialog } = connection;
  try {
    return await askToCommit(connection, id, scans);
  } catch (cause) {
    const [, code, reason] = REFUSAL.exec(messageOf(cause)) ?? [];
    if (reason !== undefined) {
      await messenger.call(ABORT, { id }).catch(() => null);
      const advice = code === 'SCHEMA_MISMATCH' ? ' To take only its rows, pass --copy-rows.' : '';
      throw failure(
        code as ErrorCode,
        `The canister refused the file, and its data has not changed. ${reason}${advice}`,
        {},
        { cause },
      );
    }
    if (
      scans === 'not at all' ||
      !(hasCode(cause, 'INSTRUCTION_LIMIT') || TOO_MUCH_MEMORY.test(messageOf(cause)))
    )
      throw cause;
    if (scans === 'at once') return commit(connection, id, 'in slices');
    dialog.note(
      'The file is too large for the canister to scan in one call. Relying on the checks that were made here.',
    );
    return commit(connection, id, 'not at all');
  }
}
