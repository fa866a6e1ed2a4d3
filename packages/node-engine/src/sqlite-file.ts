import type { Engine } from '#engine';

const CHUNK_BYTES = 1 << 20;

/** The database as an ordinary SQLite file. Call it outside any transaction. */
export function sqliteFileOf({ storage }: Engine): Uint8Array {
  const bytes = new Uint8Array(storage.fileSize());
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
    bytes.set(storage.readFile(offset, CHUNK_BYTES), offset);
  }
  return bytes;
}
