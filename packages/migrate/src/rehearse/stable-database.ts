import { closeSync, openSync, readSync } from 'node:fs';
import type { Engine } from '#engine';
import { openNodeEngine } from '#node-engine';
import { MiB, PAGE_BYTES, type StableMemory } from '#testing';

/** Opens a canister's database from outside. The canister's cache misses what is written so: upgrade it before any call. */
export function openStableMemory(stable: StableMemory): Engine {
  return openNodeEngine({
    store: {
      size: () => stable.byteLength,
      grow(bytes) {
        stable.pages += bytes / PAGE_BYTES;
        return true;
      },
      read: (offset, target) => void stable.read(offset, target),
      write: (offset, bytes) => stable.write(offset, bytes),
    },
  });
}

/** Opens the database of a canister that will go on running. Opening counts a start, which must not be stored. */
export function readStableMemory(stable: StableMemory): Engine {
  const read = (offset: number, target: Uint8Array): void => void stable.read(offset, target);
  return openNodeEngine({
    store: { size: () => stable.byteLength, grow: () => false, read, write: () => undefined },
  });
}

/** Puts a copy of an SQLite file in the place of the engine's database. */
export function loadSqliteFile(engine: Engine, path: string): void {
  const { staging } = engine.storage;
  const chunk = new Uint8Array(MiB);
  const file = openSync(path, 'r');
  try {
    for (let length = readSync(file, chunk); length > 0; length = readSync(file, chunk)) {
      staging.write(staging.size(), chunk.subarray(0, length));
    }
  } finally {
    closeSync(file);
  }
  if (staging.size() === 0) throw new Error('it is empty');
  staging.swap();
  staging.clear();
}
