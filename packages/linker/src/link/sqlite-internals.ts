import { functionImports, type WasmModule } from '../wasm/module.ts';
import { assume, SQLITE } from './pinned.ts';

/** sql.js names no function that it does not export, so these are known by their places and their lengths. */
const INTERNALS = {
  sqlite3VdbeExec: { position: 113, codeBytes: 33066 },
  patternCompare: { position: 358, codeBytes: 1127 },
  instrFunc: { position: 1542, codeBytes: 493 },
  fts3SegmentMerge: { position: 1914, codeBytes: 1914 },
  memcmp: { position: 2104, codeBytes: 132 },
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
