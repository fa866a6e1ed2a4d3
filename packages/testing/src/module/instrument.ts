import {
  emitModule,
  functionImports,
  i32Expression,
  i32Value,
  internType,
  parseModule,
  renumberReferences,
  type WasmModule,
} from '#linker/wasm';
import { addGlobalCopies } from './global-copies.ts';
import {
  Exported,
  HEAP_BASE,
  HOOK_MODULE,
  PROFILE,
  PROFILE_ENTRY_BYTES,
  RESERVED_PAGES,
} from './host-memory-map.ts';
import { FunctionInstrumenter } from './instrument-function.ts';
import { narrowDefinitions } from './memory64.ts';
import { addRuntime, HOOKS } from './runtime.ts';

/** Makes a valid canister module meter itself and report its memory accesses, as host-memory-map.ts describes. */
export function instrument(wasm: Uint8Array, profiled: boolean): Uint8Array<ArrayBuffer> {
  const module = parseModule(wasm);
  const ownFunctions = [...module.functions];
  const firstOwnIndex = functionImports(module).length;
  const initialPages = module.memories[0]?.min ?? 0;

  importHooks(module);
  exportState(module);
  addGlobalCopies(module);
  const narrowing = narrowDefinitions(module);
  moveHeap(module, initialPages);
  const runtime = { ...addRuntime(module, initialPages), narrowing };
  module.exports.push(
    { name: Exported.budget, kind: 'global', index: runtime.budget },
    { name: Exported.heapPages, kind: 'global', index: runtime.heapPages },
  );

  ownFunctions.forEach((target, position) => {
    const counters = profiled ? PROFILE + (firstOwnIndex + position) * PROFILE_ENTRY_BYTES : undefined;
    new FunctionInstrumenter(target, module.types[target.type]?.params.length ?? 0, runtime, counters).run();
  });
  module.customs = [];
  return emitModule(module);
}

function importHooks(module: WasmModule): void {
  const hooks = HOOKS.map(({ name, params, results }) => ({
    module: HOOK_MODULE,
    name,
    kind: 'function' as const,
    type: internType(module, { params, results }),
  }));
  module.imports.unshift(...hooks);
  renumberReferences(module, (index) => index + hooks.length);
}

function exportState(module: WasmModule): void {
  const { exports } = module;
  exports.push({ name: Exported.memory, kind: 'memory', index: 0 });
  if (module.tables.length > 0) exports.push({ name: Exported.table, kind: 'table', index: 0 });
  module.globals.forEach(({ mutable }, index) => {
    if (mutable) exports.push({ name: `${Exported.globalPrefix}${index}`, kind: 'global', index });
  });
  // The host runs the start function itself, with a budget.
  if (module.start !== undefined)
    exports.push({ name: Exported.start, kind: 'function', index: module.start });
  delete module.start;
}

function moveHeap(module: WasmModule, initialPages: number): void {
  module.memories = [{ min: initialPages + RESERVED_PAGES }];
  for (const segment of module.data) {
    if (segment.offset) segment.offset = i32Expression((i32Value(segment.offset) ?? 0) + HEAP_BASE);
  }
}
