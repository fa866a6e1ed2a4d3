import { rewriteCode } from '../wasm/instructions.ts';
import { functionImports, type WasmModule } from '../wasm/module.ts';
import { Op } from '../wasm/opcodes.ts';
import type { Merged } from './merge.ts';
import { assume, SQLITE } from './pinned.ts';

/** sql.js names no function that it does not export, so memcmp is known by its place and its length. */
const MEMCMP = { position: 2104, codeBytes: 132 };

/** Gives SQLite's memcmp its name, before merging. */
export function nameMemcmp(sqlite: WasmModule): void {
  const memcmp = sqlite.functions[MEMCMP.position];
  assume(SQLITE, memcmp?.code.length === MEMCMP.codeBytes, `function ${MEMCMP.position} is memcmp`);
  sqlite.exports.push({
    name: 'memcmp',
    kind: 'function',
    index: functionImports(sqlite).length + MEMCMP.position,
  });
}

/** Makes the whole engine use kernel/memory-routines.ts. */
export function useMemoryRoutines({ module, indexOf }: Merged): void {
  const copy = indexOf('kernel', 'copy_bytes');
  const fill = indexOf('kernel', 'fill_bytes');
  const compare = indexOf('kernel', 'compare_bytes');
  const memcmp = indexOf('sqlite', 'memcmp');
  for (const defined of module.functions) {
    defined.code = rewriteCode(defined.code, ({ opcode, first }, out) => {
      if (opcode === Op.memoryCopy) out.op(Op.call, copy);
      else if (opcode === Op.memoryFill) out.op(Op.call, fill);
      else if (opcode === Op.call && first === memcmp) out.op(Op.call, compare);
      else return false;
      return true;
    });
  }
}
