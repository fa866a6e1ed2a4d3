import type { Engine } from '#engine';
import { openNodeEngine, type NodeEngineOptions } from './open-node-engine.ts';

const CHUNK_BYTES = 1 << 20;

/** Opens a copy of an ordinary SQLite file. Throws `SqliteError` if the bytes are not one. */
export function openSqliteFile(bytes: Uint8Array, options?: NodeEngineOptions): Engine {
  const engine = openNodeEngine(options);
  const { staging } = engine.storage;
  staging.clear();
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
    staging.write(offset, bytes.subarray(offset, offset + CHUNK_BYTES));
  }
  staging.swap();
  staging.clear();
  return engine;
}

/** The database as an ordinary SQLite file. Call it outside any transaction. */
export function sqliteFileOf({ storage }: Engine): Uint8Array {
  const bytes = new Uint8Array(storage.fileSize());
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
    bytes.set(storage.readFile(offset, CHUNK_BYTES), offset);
  }
  return bytes;
}
