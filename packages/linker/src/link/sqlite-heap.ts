// Fits SQLite's use of memory to the kernel's areas (kernel/support/areas.ts).
import { CACHED_PAGES, CACHED_PAGES_AT } from '#engine';
import { Instructions } from '../wasm/instructions.ts';
import { functionImports, type WasmModule } from '../wasm/module.ts';
import { Op } from '../wasm/opcodes.ts';
import type { Merged } from './merge.ts';
import { assume, SQLITE } from './pinned.ts';
import { redirectCalls } from './redirect-calls.ts';

/** A function of SQLite, one that it calls, and the kernel's that it calls instead. */
const HOOKS = [
  ['sqlite3MemMalloc', 'malloc', 'sqlite_malloc'],
  ['sqlite3MemRealloc', 'realloc', 'sqlite_realloc'],
  ['sqlite3MemFree', 'free', 'sqlite_free'],
  ['pcache1ResizeHash', 'sqlite3MallocZero', 'sqlite_cache_index'],
] as const;

/** The words of `sqlite3Config` from the longest string to the count of lookaside slots, by which it is found. */
const KNOWN_SETTINGS = Buffer.from(Int32Array.of(2147483646, 0, 1200, 40).buffer);
/** Each is so many words after the start of those, with its value in sql.js and here. */
const CHANGED_SETTINGS = [
  { name: 'nLookaside', word: 3, was: 40, value: 10 },
  { name: 'nPage', word: 45, was: 20, value: CACHED_PAGES },
];

export function addHeapHooks({ module, indexOf }: Merged): void {
  for (const [caller, callee, hook] of HOOKS) {
    const isHooked = ({ opcode, first }: Instructions): boolean =>
      opcode === Op.call && first === indexOf('sqlite', callee);
    const found = redirectCalls(module, indexOf('sqlite', caller), isHooked, indexOf('kernel', hook));
    assume(SQLITE, found === 1, `${caller} calls ${callee} once`);
  }
  const start = module.functions[indexOf('sqlite', 'pcache1Init') - functionImports(module).length];
  let lastStoredAt = 0;
  for (const at = new Instructions(start?.code ?? new Uint8Array()); at.next();)
    if (at.opcode === Op.i32Store) lastStoredAt = at.second;
  assume(SQLITE, lastStoredAt === CACHED_PAGES_AT, `pcache1.nInitPage lies at ${CACHED_PAGES_AT}`);
}

/** Makes the connection's pool of small blocks, and the first block of the cache, fit their pages. */
export function shrinkPools(sqlite: WasmModule): void {
  const segment = sqlite.data.find(({ bytes }) => Buffer.from(bytes).includes(KNOWN_SETTINGS));
  assume(SQLITE, segment, 'its settings are among its static data');
  const bytes = Buffer.from(segment.bytes);
  const start = bytes.indexOf(KNOWN_SETTINGS);
  for (const { name, word, was, value } of CHANGED_SETTINGS) {
    assume(SQLITE, bytes.readInt32LE(start + 4 * word) === was, `${name} is ${was}`);
    bytes.writeInt32LE(value, start + 4 * word);
  }
  segment.bytes = new Uint8Array(bytes);
}
