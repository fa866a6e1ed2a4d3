import { FIRST_PAGE_START } from '#engine';
import { shortenInterpreterLoop } from '../interpreter-loop.ts';
import { mixMapHashes, quickenShortCopies } from '../native-routines.ts';
import { addScriptAllocator } from '../script-heap/allocator.ts';
import { areasFrom, type Areas } from '../script-heap/areas.ts';
import { i32Value } from '../wasm/instructions.ts';
import {
  addFunction,
  functionImports,
  PAGE_BYTES,
  type DefinedFunction,
  type WasmModule,
} from '../wasm/module.ts';
import { attachNames } from '../wasm/names.ts';
import { Op, ValueType } from '../wasm/opcodes.ts';
import { parseModule } from '../wasm/parse.ts';
import { Writer } from '../wasm/writer.ts';
import { leaveOutFileSystem } from './file-system.ts';
import { Glue } from './glue.ts';
import { growMemoryOnDemand } from './growing-memory.ts';
import { engineEndPage, scriptRoom } from './heap.ts';
import { addJsonHooks } from './json-hooks.ts';
import { mergeModules } from './merge.ts';
import { assume, AZLE } from './pinned.ts';
import { relocate } from './relocate.ts';
import { addScriptHook } from './script-hook.ts';
import { addBridgeShims } from './shims.ts';
import { relocateSystemCalls, routeStableMemory } from './system-calls.ts';

export interface LinkedCanister {
  module: WasmModule;
  areas: Areas;
  /** The address at which the engine's heap ends when it is full. */
  heapEnd: number;
}

/**
 * Links the engine into Azle's canister template. The engine gets a region right after Azle's initial memory, and
 * Azle's allocator gets a room within it. The engine's table entries follow Azle's.
 */
export function linkCanister(azle: WasmModule, engineBinary: Uint8Array, heapMiB?: number): LinkedCanister {
  const engine = attachNames(parseModule(engineBinary));
  const { pages, slots } = measureTemplate(azle);
  const endPage = engineEndPage(engine, heapMiB);
  const base = (pages + 1) * PAGE_BYTES - FIRST_PAGE_START;
  const room = scriptRoom(engine);
  const spare = base + room.start;
  const areas = areasFrom(spare + PAGE_BYTES);
  const heapEnd = base + endPage * PAGE_BYTES;

  leaveOutFileSystem(azle);
  shortenInterpreterLoop(azle);
  mixMapHashes(azle);
  quickenShortCopies(azle);
  addScriptAllocator(azle, areas);
  const glue = new Glue();
  relocate(engine, { memory: base, table: slots });
  relocateSystemCalls(engine, glue, base);
  routeStableMemory(azle, glue, base);
  addBridgeShims(azle, glue, { base, spare });
  const { module, indexOf } = mergeModules({ azle, engine, glue: glue.finish() });

  addScriptHook(module, indexOf('engine', 'must_stop_script'));
  addJsonHooks(module, indexOf('engine', 'is_interruptible'));

  const allSlots = slots + (engine.tables[0]?.min ?? 0);
  module.tables = [{ type: ValueType.funcref, min: allSlots, max: allSlots }];
  module.memories = [{ min: pages + 1 + (engine.memories[0]?.min ?? 0) }];
  const engineSbrk = module.functions[indexOf('engine', 'sbrk') - functionImports(module).length];
  growMemoryOnDemand(module, engineSbrk as DefinedFunction, {
    base,
    roomStart: areas.end,
    roomEnd: base + room.end,
    heapEnd,
  });

  // The application may use stable memory as its module loads, so the engine starts first.
  for (const entry of module.exports.filter(({ name }) => name === 'init' || name === 'post_upgrade')) {
    const code = new Writer().i32(endPage).op(Op.call, indexOf('engine', 'engine_start'));
    code.op(Op.localGet, 0).op(Op.call, entry.index).op(Op.end);
    entry.index = addFunction(module, { params: [ValueType.i32], results: [] }, code.finish());
  }
  // The kernel answers what it can before any JavaScript runs.
  for (const entry of module.exports.filter(({ name }) => name === 'execute_method_js')) {
    const code = new Writer().op(Op.localGet, 0).op(Op.call, indexOf('engine', 'take_shortcut'));
    code.op(Op.brIf, 0).op(Op.localGet, 0).op(Op.call, entry.index).op(Op.end);
    entry.index = addFunction(module, { params: [ValueType.i32], results: [] }, code.finish());
  }
  return { module, areas, heapEnd };
}

function measureTemplate({ memories, tables, imports, data }: WasmModule): { pages: number; slots: number } {
  const [memory] = memories;
  const [table] = tables;
  assume(
    AZLE,
    memory && memories.length === 1 && !memory.is64 && memory.max === undefined,
    'the template has one 32-bit memory',
  );
  assume(AZLE, table && tables.length === 1, 'the template has one table');
  assume(
    AZLE,
    imports.every(({ module, kind }) => module === 'ic0' && kind === 'function'),
    'the template imports only from ic0',
  );
  const staticEnd = Math.max(
    ...data.map(({ offset, bytes }) => (offset ? (i32Value(offset) ?? 0) : 0) + bytes.length),
  );
  assume(
    AZLE,
    memory.min * PAGE_BYTES - staticEnd < PAGE_BYTES,
    'less than a page of the heap lies in the initial memory',
  );
  return { pages: memory.min, slots: table.min };
}
