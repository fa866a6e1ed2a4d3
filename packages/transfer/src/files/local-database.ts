import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { damageIn } from '#database';
import { SqliteError, type Engine } from '#engine';
import { openNodeEngine, writeAt, type ByteStore } from '#node-engine';
import { chunksOf } from './chunks.ts';

const CHUNK_BYTES = 2 ** 20;
const HEAP_MIB = 512;

/** The canister's engine on a temporary file, so that a database may be larger than memory. */
export class LocalDatabase implements Disposable {
  readonly engine: Engine;
  readonly #folder = mkdtempSync(join(tmpdir(), 'cistern-'));
  readonly #file = openSync(join(this.#folder, 'store'), 'w+');

  constructor() {
    // Deleted at once: an open file stays usable, and a process that is killed then leaves no copy of the data.
    rmSync(join(this.#folder, 'store'));
    this.engine = openNodeEngine({ store: storeOn(this.#file), heapMiB: HEAP_MIB });
  }

  /** Takes a copy of an SQLite file, and returns the first damage that is found in it. */
  load(path: string): string | undefined {
    const { staging } = this.engine.storage;
    for (const chunk of chunksOf(path, CHUNK_BYTES)) staging.write(staging.size(), chunk);
    try {
      staging.swap();
    } catch (error) {
      if (error instanceof SqliteError) return error.message;
      throw error;
    }
    return damageIn(this.engine.sql);
  }

  /** The path of the database as an SQLite file, which lasts until this is disposed of. */
  save(): string {
    const { storage } = this.engine;
    const path = join(this.#folder, 'database.sqlite');
    for (let offset = 0; offset < storage.fileSize(); offset += CHUNK_BYTES) {
      writeFileSync(path, storage.readFile(offset, CHUNK_BYTES), { flag: offset === 0 ? 'w' : 'a' });
    }
    return path;
  }

  [Symbol.dispose](): void {
    closeSync(this.#file);
    rmSync(this.#folder, { recursive: true, force: true });
  }
}

function storeOn(file: number): ByteStore {
  let size = 0;
  return {
    size: () => size,
    grow(bytes) {
      size += bytes;
      return true;
    },
    read: (offset, target) => void target.fill(0, readSync(file, target, 0, target.length, offset)),
    write: (offset, bytes) => writeAt(file, offset, bytes),
  };
}
