import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE_FOLDER, dependencyFolder, IS_PACKED, PACKAGE_ROOT } from '../package-files.ts';
import { emitModule } from '../wasm/emit.ts';
import { parseModule } from '../wasm/parse.ts';
import { cachedFile, digestOf } from './cache.ts';
import { compileKernel } from './compile-kernel.ts';
import { linkEngine } from './link-engine.ts';
import { readPinned, SQLITE } from './pinned.ts';
import { readSqliteMemoryMap } from './sqlite-memory-map.ts';

export const PACKED_ENGINE = join(PACKAGE_ROOT, 'dist/engine.wasm');

/** What the kernel is compiled from, within the engine's package: its own code, and the constants that TypeScript shares. */
export const KERNEL_SOURCES = ['kernel', 'src/shared'];

const ENGINE_FOLDER = join(PACKAGE_ROOT, 'packages/engine');
const TYPE_CODES = join(PACKAGE_ROOT, 'packages/protocol/src/candid/type-codes.ts');
const LINKER_FOLDER = join(PACKAGE_ROOT, 'packages/linker');

let engine: Uint8Array | undefined;

/** The engine's Wasm: SQLite and the kernel, importing only from `ic0`. */
export function engineModule(): Uint8Array {
  return (engine ??= IS_PACKED ? readFileSync(PACKED_ENGINE) : buildEngine(ENGINE_FOLDER));
}

/** Builds an engine from a folder that holds `KERNEL_SOURCES`, or finds it in the cache. */
export function buildEngine(engineFolder: string): Uint8Array {
  const sources = KERNEL_SOURCES.map((folder) => join(engineFolder, folder));
  const tools = ['src/link', 'src/wasm'].map((folder) => join(LINKER_FOLDER, folder));
  const compiler = readFileSync(join(dependencyFolder('assemblyscript/bin/asc.js'), 'package.json'));
  const digest = digestOf([...sources, ...tools], compiler, readFileSync(TYPE_CODES));
  return cachedFile(join(CACHE_FOLDER, `engine-${digest}.wasm`), () => {
    const sqlite = parseModule(
      readPinned(SQLITE, join(dependencyFolder('sql.js'), 'dist/sql-wasm-debug.wasm')),
    );
    const kernel = compileKernel(join(engineFolder, 'kernel'), readSqliteMemoryMap(sqlite));
    return emitModule(linkEngine(sqlite, kernel));
  });
}
