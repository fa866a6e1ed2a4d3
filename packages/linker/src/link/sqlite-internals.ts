import { functionImports, type WasmModule } from '../wasm/module.ts';
import { assume, SQLITE } from './pinned.ts';

/** sql.js names no function that it does not export, so these are known by their places and their lengths. */
const INTERNALS = {
  sqlite3LockAndPrepare: { position: 108, codeBytes: 151 },
  sqlite3VdbeExec: { position: 113, codeBytes: 33066 },
  sqlite3MallocZero: { position: 140, codeBytes: 32 },
  patternCompare: { position: 358, codeBytes: 1127 },
  instrFunc: { position: 1542, codeBytes: 493 },
  sqlite3MemMalloc: { position: 1704, codeBytes: 115 },
  sqlite3MemFree: { position: 1705, codeBytes: 9 },
  sqlite3MemRealloc: { position: 1706, codeBytes: 136 },
  pcache1Init: { position: 1711, codeBytes: 69 },
  pcache1ResizeHash: { position: 1714, codeBytes: 234 },
  fts3SegmentMerge: { position: 1914, codeBytes: 1914 },
  memcmp: { position: 2104, codeBytes: 132 },
  realloc: { position: 2201, codeBytes: 137 },
  sbrk: { position: 2207, codeBytes: 81 },
};

/** Exports the functions of SQLite that the linker and the kernel need by name. It comes before any code is changed. */
export function nameInternals(sqlite: WasmModule): void {
  const first = functionImports(sqlite).length;
  for (const [name, { position, codeBytes }] of Object.entries(INTERNALS)) {
    assume(SQLITE, sqlite.functions[position]?.code.length === codeBytes, `function ${position} is ${name}`);
    sqlite.exports.push({ name, kind: 'function', index: first + position });
  }
}
