// Links SQLite and the kernel into the engine, and the engine into Azle's module.
export { azleFolder, azleTemplate } from './azle-files.ts';
export { indexOfSystemCall } from './azle-functions.ts';
export { digestOf, writeWhole } from './link/cache.ts';
export { engineModule } from './link/engine-module.ts';
export { engineEndPage, scriptRoom } from './link/heap.ts';
export { linkCanister, type LinkedCanister } from './link/link-canister.ts';
export { assume, AZLE } from './link/pinned.ts';
export { standaloneEngine } from './link/standalone-engine.ts';
export { CACHE_FOLDER, IS_PACKED, PACKAGE_ROOT } from './package-files.ts';
export { lockHolder, tryLock } from './process-lock.ts';
export { packBlocks, type Block } from './script-heap/packing.ts';
export { Trace } from './script-heap/tracing.ts';
