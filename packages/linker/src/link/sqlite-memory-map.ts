import { i32Expression, i32Value, Instructions } from '../wasm/instructions.ts';
import { findExport, functionImports, type WasmModule } from '../wasm/module.ts';
import { Op } from '../wasm/opcodes.ts';
import { assume, SQLITE } from './pinned.ts';

/** How Emscripten laid SQLite out: static data, then a stack that grows down, then the heap. */
export interface SqliteMemoryMap {
  staticEnd: number;
  heapStart: number;
  /** The index of the global. */
  stackPointer: number;
  tableSize: number;
}

export function readSqliteMemoryMap(sqlite: WasmModule): SqliteMemoryMap {
  const [stackPointer] = immediatesIn(sqlite, 'emscripten_stack_get_current', Op.globalGet);
  const [heapStart, staticEnd] = immediatesIn(sqlite, 'emscripten_stack_init', Op.i32Const);
  const tableSize = sqlite.tables[0]?.min;
  assume(SQLITE, stackPointer !== undefined && tableSize, 'there is a stack pointer and a function table');
  const top = i32Value(sqlite.globals[stackPointer]?.init ?? new Uint8Array());
  assume(
    SQLITE,
    staticEnd && heapStart && staticEnd < heapStart && heapStart === top,
    'the stack lies between the static data and the heap',
  );
  return { staticEnd, heapStart, stackPointer, tableSize };
}

/** Makes `address` the top of the stack and the start of the heap. */
export function moveStackAndHeap(sqlite: WasmModule, memoryMap: SqliteMemoryMap, address: number): void {
  sqlite.globals = sqlite.globals.map((global, index) =>
    index === memoryMap.stackPointer ? { ...global, init: i32Expression(address) } : global,
  );
  let moved = 0;
  for (const segment of sqlite.data) {
    segment.bytes = segment.bytes.slice();
    const words = new DataView(segment.bytes.buffer);
    for (let at = 0; at + 4 <= words.byteLength; at++) {
      if (words.getUint32(at, true) !== memoryMap.heapStart) continue;
      words.setUint32(at, address, true);
      moved++;
    }
  }
  assume(SQLITE, moved === 1, 'one static variable holds the start of the heap');
}

function immediatesIn(sqlite: WasmModule, name: string, opcode: number): number[] {
  const index = findExport(sqlite, 'function', name) ?? -1;
  const defined = sqlite.functions[index - functionImports(sqlite).length];
  assume(SQLITE, defined, `${name} is exported`);
  const values = [];
  for (const at = new Instructions(defined.code); at.next();) if (at.opcode === opcode) values.push(at.first);
  return values;
}
