// Builds an engine whose kernel asks the host before every load and store.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFile, digestOf } from '../../../packages/linker/src/link/cache.ts';
import { compileKernel } from '../../../packages/linker/src/link/compile-kernel.ts';
import { KERNEL_SOURCES } from '../../../packages/linker/src/link/engine-module.ts';
import { linkEngine } from '../../../packages/linker/src/link/link-engine.ts';
import { readSqliteMemoryMap } from '../../../packages/linker/src/link/sqlite-memory-map.ts';
import { CACHE_FOLDER, dependencyFolder, PACKAGE_ROOT } from '../../../packages/linker/src/package-files.ts';
import { emitModule } from '../../../packages/linker/src/wasm/emit.ts';
import { rewriteCode } from '../../../packages/linker/src/wasm/instructions.ts';
import { functionImports, typeOfFunction } from '../../../packages/linker/src/wasm/module.ts';
import { accessesMemory, Op, SIMD, ValueType } from '../../../packages/linker/src/wasm/opcodes.ts';
import { parseModule } from '../../../packages/linker/src/wasm/parse.ts';
import { withKernelCopy } from '../../support/kernel-copy.ts';

const HERE = join(PACKAGE_ROOT, 'tests/kernel/fuzz');
const ENGINE = join(PACKAGE_ROOT, 'packages/engine');
const GUARDED_FOLDERS = ['candid', 'functions', 'javascript', 'json', 'statements', 'values'];
const TYPES = ['i32', 'i64', 'f32', 'f64', 'v128'];

/** From `i32.load` to `i64.store32`: the bytes accessed, and the type of a stored value. */
const ACCESSES = [
  ...[4, 8, 4, 8, 1, 1, 2, 2, 1, 1, 2, 2, 4, 4].map((size) => [size]),
  ...[
    [4, 'i32'],
    [8, 'i64'],
    [4, 'f32'],
    [8, 'f64'],
    [1, 'i32'],
    [2, 'i32'],
    [1, 'i64'],
    [2, 'i64'],
    [4, 'i64'],
  ],
];
const VECTOR_ACCESSES = { 0: [16], 11: [16, 'v128'] };

const readSqlite = () =>
  parseModule(readFileSync(join(dependencyFolder('sql.js'), 'dist/sql-wasm-debug.wasm')));

export const kernelDataStart = () => readSqliteMemoryMap(readSqlite()).staticEnd;

export function sanitizedModule() {
  const key = digestOf(
    [...KERNEL_SOURCES.map((source) => join(ENGINE, source)), join(PACKAGE_ROOT, 'packages/linker')],
    ...['heap.as', 'area.as', 'arena.as', 'sanitized-module.ts'].map((name) =>
      readFileSync(join(HERE, name)),
    ),
  );
  return cachedFile(join(CACHE_FOLDER, `sanitized-${key}.wasm`), () => withKernelCopy(buildSanitized));
}

function buildSanitized(copy) {
  const folder = join(copy, 'kernel');
  for (const name of GUARDED_FOLDERS)
    for (const file of readdirSync(join(folder, name))) guardStaticData(join(folder, name, file));
  cpSync(join(HERE, 'heap.as'), join(folder, 'support/heap.ts'));
  cpSync(join(HERE, 'area.as'), join(folder, 'support/area.ts'));
  cpSync(join(HERE, 'arena.as'), join(folder, 'values/arena.ts'));
  const sqlite = readSqlite();
  const kernel = compileKernel(folder, readSqliteMemoryMap(sqlite));
  checkAccesses(kernel);
  return emitModule(linkEngine(sqlite, kernel));
}

function guardStaticData(path) {
  const source = readFileSync(path, 'utf8');
  const guarded = source.replace(
    /memory\.data\(((?:[^(),]|\(\))+)(, \d+)?\)/g,
    'guarded(memory.data($1 + 64$2), $1)',
  );
  if (guarded !== source) writeFileSync(path, `import { guarded } from '../support/heap';\n${guarded}`);
}

/** The linker turns memory.copy and memory.fill into calls of the kernel's own routines, so they are covered too. */
function checkAccesses(kernel) {
  const imports = functionImports(kernel);
  const check = imports.findIndex(({ name }) => name === 'check');
  kernel.functions.forEach((defined, index) => {
    const spare = defined.locals.reduce(
      (sum, { count }) => sum + count,
      typeOfFunction(kernel, imports.length + index).params.length,
    );
    defined.locals.push(...TYPES.map((type) => ({ count: 1, type: ValueType[type] })));
    defined.code = rewriteCode(defined.code, ({ opcode, second: offset }, out) => {
      if (!accessesMemory(opcode)) return false;
      const [size, stored] = opcode >= SIMD ? VECTOR_ACCESSES[opcode - SIMD] : ACCESSES[opcode - Op.i32Load];
      if (stored) out.op(Op.localSet, spare + TYPES.indexOf(stored));
      out.i32(offset).i32(size).op(Op.call, check);
      if (stored) out.op(Op.localGet, spare + TYPES.indexOf(stored));
      return false;
    });
  });
}
