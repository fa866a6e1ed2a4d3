import { createHash } from 'node:crypto';
import { MAX_HEAP_PAGES } from './host-memory-map.ts';
import { instrument } from './instrument.ts';
import type { CanisterModule } from './module-types.ts';
import { InvalidModuleError, readValidModule, refuseIfMalformed } from './validate-module.ts';

const CACHE_SIZE = 8;
/** Instances of one compiled module share its optimised code, so a second install starts warm. */
const cache = new Map<string, CanisterModule>();

export function loadModule(bytes: Uint8Array, profiled: boolean): CanisterModule {
  const hash = createHash('sha256').update(bytes).digest();
  const key = `${hash.toString('hex')} ${String(profiled)}`;
  const module = cache.get(key) ?? compile(new Uint8Array(bytes), new Uint8Array(hash), profiled);
  // A Map keeps insertion order, so its first key is the least recently used.
  cache.delete(key);
  cache.set(key, module);
  for (const oldest of cache.keys()) if (cache.size > CACHE_SIZE) cache.delete(oldest);
  return module;
}

function compile(installed: Uint8Array, hash: Uint8Array, profiled: boolean): CanisterModule {
  const valid = readValidModule(installed);
  const [memory = { min: 0, max: 0 }] = valid.parsed.memories;
  if (memory.min > MAX_HEAP_PAGES)
    throw new InvalidModuleError('The local host cannot run a heap of 4 GiB or more.');
  try {
    return {
      ...valid,
      installed,
      hash,
      compiled: new WebAssembly.Module(instrument(valid.wasm, profiled)),
      maxHeapPages: Math.min(memory.max ?? Infinity, MAX_HEAP_PAGES),
    };
  } catch (error) {
    return refuseIfMalformed(error);
  }
}
