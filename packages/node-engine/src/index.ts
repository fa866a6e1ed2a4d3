export type { ByteStore } from './byte-store.ts';
export { FileStore } from './file-store.ts';
export { MemoryStore } from './memory-store.ts';
export { type NodeEngineOptions, openNodeEngine } from './open-node-engine.ts';
export { openSqliteFile, sqliteFileOf } from './sqlite-file.ts';
