import { randomBytes } from 'node:crypto';
import { createEngine, type Bridge, type Engine } from '#engine';
import { messageOf } from '#schema';
import type { ByteStore } from './byte-store.ts';
import { MemoryStore } from './memory-store.ts';
import { nodeBridge } from './node-bridge.ts';

const WASM_PAGE_BYTES = 65536;

export interface NodeEngineOptions {
  /** By default a new, empty `MemoryStore`. */
  readonly store?: ByteStore | undefined;
  readonly heapMiB?: number | undefined;
  /** Milliseconds since 1970. */
  readonly now?: (() => number) | undefined;
}

/** The canister's engine in this process, with its database open. */
export function openNodeEngine(options: NodeEngineOptions = {}): Engine {
  const engine = createEngine(storeBridge(options));
  engine.sql.open();
  engine.sql.seed(randomBytes(32));
  return engine;
}

export function storeBridge({
  store = new MemoryStore(),
  heapMiB,
  now = Date.now,
}: NodeEngineOptions): Bridge {
  let committed = false;
  const bridge = nodeBridge(
    (heap) => {
      const slice = (start: bigint, offset: bigint, length: bigint): Uint8Array => {
        if (offset + length > store.size()) throw new RangeError('stable memory out of bounds');
        return heap().subarray(Number(start), Number(start + length));
      };
      const pages = (): bigint => BigInt(Math.floor(store.size() / WASM_PAGE_BYTES));
      return {
        stable64_size: pages,
        stable64_grow(added: bigint): bigint {
          const before = pages();
          return store.grow(Number(added) * WASM_PAGE_BYTES) ? before : -1n;
        },
        stable64_read(target: bigint, offset: bigint, length: bigint): void {
          store.read(Number(offset), slice(target, offset, length));
        },
        stable64_write(offset: bigint, source: bigint, length: bigint): void {
          // The kernel's sign that the database is whole.
          if (length === 0n) committed = true;
          else store.write(Number(offset), slice(source, offset, length));
        },
        canister_version: (): bigint => 0n,
        time: (): bigint => BigInt(Math.floor(now())) * 1_000_000n,
        trap(start: number, length: number): never {
          throw new Error(new TextDecoder().decode(heap().subarray(start, start + length)));
        },
      };
    },
    { heapMiB },
  );
  if (!store.save) return bridge;

  let failure: Error | undefined;
  // Saving waits until the kernel has returned, so that an error from the disk never unwinds SQLite.
  const saving = (call: () => number): number => {
    if (failure) throw failure;
    const result = call();
    try {
      if (committed) store.save?.();
    } catch (cause) {
      // The engine has committed, but the store may not have saved it, so the two can no longer be trusted to agree.
      failure = new Error(`A commit could not be saved. Open the database again. ${messageOf(cause)}`, {
        cause,
      });
      throw failure;
    }
    committed = false;
    return result;
  };
  return {
    ...bridge,
    call: (operation) => saving(() => bridge.call(operation)),
    callWithText: (operation, text) => saving(() => bridge.callWithText(operation, text)),
    callWithBytes: (operation, bytes) => saving(() => bridge.callWithBytes(operation, bytes)),
  };
}
