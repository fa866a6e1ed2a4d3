// What instrumented code and the host agree on.
//
// Node 20 has no second memory, so the host's bookkeeping lies at the start of the canister's own, and every
// address of the canister is moved up by HEAP_BASE. That is added to the constant offset of each load and store,
// which costs nothing at run time. Offsets do not wrap around, so the canister cannot reach the bookkeeping.
import { MiB, PAGE_BYTES } from '../limits.ts';

/** One byte for each page of the heap: set when the execution reads it. */
export const READ_MAP = 0;
/** Writes are saved by the line. An interpreter changes a few bytes in each of many places, so a line is short. */
export const LINE_SHIFT = 8;
export const LINE_BYTES = 2 ** LINE_SHIFT;
/** One byte for each line of the heap: set once the host has been told of a write to it. */
export const WRITE_MAP = READ_MAP + PAGE_BYTES;
const WRITE_MAP_BYTES = 2 ** 32 / LINE_BYTES;
/** Two 64-bit counters for each function, when profiling: its instructions and its calls. */
export const PROFILE = WRITE_MAP + WRITE_MAP_BYTES;
export const PROFILE_ENTRY_BYTES = 16;
export const HEAP_BASE = WRITE_MAP_BYTES + MiB;
/** Where the mutable globals are copied, to be saved all at once. The IC allows 1,000. */
export const GLOBAL_BYTES = 16;
export const GLOBALS = HEAP_BASE - 1024 * GLOBAL_BYTES;
export const RESERVED_PAGES = HEAP_BASE / PAGE_BYTES;
export const MAX_HEAP_PAGES = 65536 - RESERVED_PAGES;

export const HOOK_MODULE = 'host';

/** The exports that instrumenting adds. The IC gives no meaning to names that start so. */
export const Exported = {
  memory: 'host memory',
  table: 'host table',
  start: 'host start',
  /** The instructions that the execution has left. */
  budget: 'host budget',
  /** The heap's size as the canister sees it. Memory cannot shrink, but a rollback must undo growth. */
  heapPages: 'host heap pages',
  storeGlobals: 'host store globals',
  loadGlobals: 'host load globals',
  globalPrefix: 'host global ',
} as const;
