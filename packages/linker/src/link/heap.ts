import { FIRST_PAGE_START } from '#engine';
import { PAGE_BYTES, type WasmModule } from '../wasm/module.ts';
import { kernelStaticEnd } from './kernel-data.ts';

export const DEFAULT_HEAP_MIB = 64;
const SMALLEST_HEAP_MIB = 1;
/** Keeps every address of the engine below 2^31, and leaves JavaScript the rest of the canister's memory. */
const LARGEST_HEAP_MIB = 1536;

/** The page at which an engine with this much heap ends. */
export function engineEndPage(engine: WasmModule, heapMiB = DEFAULT_HEAP_MIB): number {
  if (!Number.isInteger(heapMiB) || heapMiB < SMALLEST_HEAP_MIB || heapMiB > LARGEST_HEAP_MIB) {
    throw new RangeError(
      `heapMiB must be a whole number from ${SMALLEST_HEAP_MIB} to ${LARGEST_HEAP_MIB}, not ${heapMiB}.`,
    );
  }
  return (engine.memories[0]?.min ?? 0) + (heapMiB * 2 ** 20) / PAGE_BYTES;
}

/** Holds all the JavaScript of most canisters. */
const SCRIPT_ROOM_BYTES = 16 * 2 ** 20;

/** What the engine leaves unused between its static data and its stack, for JavaScript's heap (growing-memory.ts). */
export function scriptRoom(kernel: WasmModule): { start: number; end: number } {
  const start =
    FIRST_PAGE_START + Math.ceil((kernelStaticEnd(kernel) - FIRST_PAGE_START) / PAGE_BYTES) * PAGE_BYTES;
  return { start, end: start + SCRIPT_ROOM_BYTES };
}
