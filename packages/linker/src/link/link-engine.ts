import { i32Expression, i32Value, rewriteCode } from '../wasm/instructions.ts';
import {
  addFunction,
  addGlobal,
  findExport,
  functionImports,
  PAGE_BYTES,
  type WasmModule,
} from '../wasm/module.ts';
import { attachNames, nameSection } from '../wasm/names.ts';
import { Op, ValueType } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';
import { scriptRoom } from './heap.ts';
import { useMemoryRoutines } from './memory-routines.ts';
import { mergeModules } from './merge.ts';
import { addMeterHooks } from './meter-hooks.ts';
import { addHeapHooks, shrinkPools } from './sqlite-heap.ts';
import { nameInternals } from './sqlite-internals.ts';
import { moveStackAndHeap, readSqliteMemoryMap } from './sqlite-memory-map.ts';
import { cheapenStackChecks } from './stack-checks.ts';

const STACK_PAGES = 32;
/** The IC charges for each page touched, so the top of the stack shares one with the start of the heap. */
const HOT_STACK_BYTES = 4 * 1024;
/** A function that calls nothing may use a little memory below the stack pointer, unchecked. */
const RED_ZONE_BYTES = 4096;

/**
 * Joins SQLite and the kernel into the engine: SQLite's static data, the kernel's, room for JavaScript, the stack, and the heap.
 * It exports the kernel's functions, its `memory`, and `engine_start`, to be called first, with the number of pages
 * at which the heap ends.
 */
export function linkEngine(sqlite: WasmModule, kernel: WasmModule): WasmModule {
  checkKernel(kernel, sqlite);
  nameInternals(sqlite);
  const memoryMap = readSqliteMemoryMap(sqlite);
  const stackBottom = scriptRoom(kernel).end;
  const stackTop = stackBottom + STACK_PAGES * PAGE_BYTES + HOT_STACK_BYTES;
  moveStackAndHeap(sqlite, memoryMap, stackTop);
  shrinkPools(sqlite);
  cheapenStackChecks(sqlite, memoryMap.stackPointer, stackBottom + RED_ZONE_BYTES);
  for (const item of sqlite.imports) item.module = 'kernel';

  const merged = mergeModules({ kernel: attachNames(kernel), sqlite: attachNames(sqlite) });
  addMeterHooks(merged);
  addHeapHooks(merged);
  useMemoryRoutines(merged);
  const { module: engine, indexOf } = merged;
  const slots = engine.elements.map(({ offset, functions }) =>
    offset ? (i32Value(offset) ?? 0) + functions.length : 0,
  );
  engine.tables = [{ type: ValueType.funcref, min: Math.max(...slots) }];
  engine.memories = [{ min: Math.ceil(stackTop / PAGE_BYTES) }];
  engine.exports.push({ name: 'memory', kind: 'memory', index: 0 });
  engine.exports.push({ name: 'sbrk', kind: 'function', index: indexOf('sqlite', 'sbrk') });

  const endPage = addGlobal(engine, { type: ValueType.i32, mutable: true, init: i32Expression(0) });
  fixMemorySize(engine, endPage);
  const start = new Writer().op(Op.localGet, 0).op(Op.globalSet, endPage);
  start
    .op(Op.call, indexOf('sqlite', '__wasm_call_ctors'))
    .op(Op.call, indexOf('kernel', 'kernel_start'))
    .op(Op.end);
  const index = addFunction(engine, { params: [ValueType.i32], results: [] }, start.finish());
  engine.exports.push({ name: 'engine_start', kind: 'function', index });
  engine.customs = [nameSection(engine)];
  return engine;
}

/** Makes `memory.size` give the end of the engine's heap, since the memory beyond that is not the engine's to use. */
function fixMemorySize(engine: WasmModule, endPage: number): void {
  for (const defined of engine.functions) {
    defined.code = rewriteCode(defined.code, ({ opcode }, out) => {
      if (opcode !== Op.memorySize) return false;
      out.op(Op.globalGet, endPage);
      return true;
    });
  }
}

function checkKernel(kernel: WasmModule, sqlite: WasmModule): void {
  const missing = functionImports(sqlite).filter(
    ({ name }) => findExport(kernel, 'function', name) === undefined,
  );
  if (missing.length > 0) {
    throw new Error(
      `The kernel does not export what SQLite imports: ${missing.map(({ name }) => name).join(', ')}.`,
    );
  }
  const stray = functionImports(kernel).find(({ module }) => module !== 'sqlite' && module !== 'ic0');
  if (stray)
    throw new Error(
      `The kernel imports ${stray.module}.${stray.name}; it may import only from sqlite and ic0.`,
    );
}
