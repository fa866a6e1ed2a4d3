import { ftruncateSync } from 'node:fs';
import { remoteMethod, type Messenger } from '#client';
import { writeAt } from '#node-engine';
import { OPERATOR_METHODS } from '#protocol';
import { hasCode, messageOf } from '#schema';
import { chunksOf, readAt, sha256Of } from './files/chunks.ts';
import { Destination } from './files/destination.ts';
import { LocalDatabase } from './files/local-database.ts';
import { insist, type Connection } from './remote/connection.ts';
import { byteSize } from './wording.ts';

interface Snapshot {
  readonly id: bigint;
  readonly size: bigint;
  readonly chunk_size: number;
}

const BEGIN = remoteMethod<Snapshot>(OPERATOR_METHODS.backupBegin);
const DIGESTS = remoteMethod<Uint8Array[]>(OPERATOR_METHODS.backupDigests);
const READ = remoteMethod<Uint8Array>(OPERATOR_METHODS.backupRead);
const END = remoteMethod<null>(OPERATOR_METHODS.backupEnd);

/** Chunks are hashed in an update call, which other writes wait behind, so each call asks for only a few. */
const CHUNKS_PER_ROUND = 8;
const MOST_SNAPSHOTS = 5;

/** Downloads the database to `path`, which exists only once it is whole and has been verified. */
export async function backUp(
  connection: Connection,
  path: string,
  force: boolean,
): Promise<{ size: number; sha256: string }> {
  using destination = await Destination.open(path, force, connection.dialog);
  const size = await downloadSomeSnapshot(connection, destination.file);
  using copy = new LocalDatabase();
  const damage = copy.load(destination.partial);
  if (damage !== undefined) {
    throw new Error(
      `The download equals the canister's file, but fails SQLite's integrity check: ${damage}\nIt is kept as ${destination.partial}.`,
    );
  }
  const sha256 = sha256Of(chunksOf(destination.partial, 2 ** 20)).toString('hex');
  destination.finish();
  return { size, sha256 };
}

/** A snapshot can be lost to heavy writes or an upgrade. The next needs only the chunks that differ. */
async function downloadSomeSnapshot(connection: Connection, file: number): Promise<number> {
  const { messenger, dialog } = connection;
  for (let attempt = 1; ; attempt++) {
    const snapshot = await insist(messenger, BEGIN);
    try {
      await download(connection, snapshot, file);
      return Number(snapshot.size);
    } catch (cause) {
      if (!hasCode(cause, 'TRANSACTION_ABORTED')) {
        throw new Error(`${messageOf(cause)}\nRun the same command again to go on.`, { cause });
      }
      if (attempt === MOST_SNAPSHOTS) {
        throw new Error(
          `The database changes faster than it can be downloaded: ${MOST_SNAPSHOTS} snapshots were lost. ` +
            "Run the same command at a quieter time, or raise the canister's transactions.bytesInAll.",
          { cause },
        );
      }
      dialog.note('The snapshot was lost. Taking another, and fetching what has changed.');
    } finally {
      // If this fails, the snapshot expires.
      await messenger.call(END, { id: snapshot.id }).catch(() => null);
    }
  }
}

async function download(
  { messenger, dialog }: Connection,
  { id, size, chunk_size }: Snapshot,
  file: number,
): Promise<void> {
  const total = Number(size);
  const progress = dialog.progress();
  for (let first = 0; first * chunk_size < total; first += CHUNKS_PER_ROUND) {
    const digests = await insist(messenger, DIGESTS, { id, first, count: CHUNKS_PER_ROUND });
    const results = await Promise.allSettled(
      digests.map(async (digest, index) => {
        const offset = (first + index) * chunk_size;
        if (sha256Of([readAt(file, offset, Math.min(chunk_size, total - offset))]).equals(digest)) return;
        writeAt(file, offset, await fetchChunk(messenger, id, first + index, digest));
      }),
    );
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    progress(
      `Downloaded ${byteSize(Math.min(total, (first + CHUNKS_PER_ROUND) * chunk_size))} of ${byteSize(total)}`,
    );
  }
  ftruncateSync(file, total);
}

/** One node answers a query, and may lag or lie. A chunk without the agreed digest is fetched again by consensus. */
async function fetchChunk(
  messenger: Messenger,
  id: bigint,
  chunk: number,
  digest: Uint8Array,
): Promise<Uint8Array> {
  const quick = await messenger.call(READ, { id, chunk }).catch(() => undefined);
  if (quick && sha256Of([quick]).equals(digest)) return quick;
  const agreed = await messenger.consensus().call(READ, { id, chunk });
  if (sha256Of([agreed]).equals(digest)) return agreed;
  throw new Error(`Chunk ${chunk} does not have the digest that the canister gave for it.`);
}
