// The engine in a Node process, with a file or plain memory in place of stable memory.
export type { ByteStore } from './byte-store.ts';
export { writeAt } from './disk.ts';
export { FileStore } from './file-store.ts';
export { MemoryStore } from './memory-store.ts';
export { openNodeEngine } from './open-node-engine.ts';
export { sqliteFileOf } from './sqlite-file.ts';
